using static TorchSharp.torch;

namespace Ntkmtl.Models.Pictures;

/// <summary>Gives a picture's features at several stages. Each has half the height and width of the last, rounded up.</summary>
internal abstract partial class PictureEncoder(string name) : nn.Module<Tensor, Tensor[]>(name)
{
    /// <summary>The channels of each stage, from the finest.</summary>
    public abstract IReadOnlyList<int> Channels { get; }

    /// <summary>The width of a <see cref="SkipDecoder"/> that suits it.</summary>
    public abstract int DecoderWidth { get; }
}
