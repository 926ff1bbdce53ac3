using static TorchSharp.torch;

namespace Ntkmtl.Models.Control;

/// <summary>The size of an actor, or of its critics.</summary>
/// <param name="Inputs">The inputs, without the code of the task.</param>
/// <param name="Width">The width of the three hidden layers.</param>
/// <param name="Outputs">The outputs of one copy.</param>
/// <param name="Copies">The independent copies: two for twin critics.</param>
internal sealed record ControlShape(int Inputs, int Width, int Outputs, int Copies)
{
    private const int Depth = 3;

    public nn.Module<Tensor, Tensor>[] HiddenLayers(int codeSize) =>
    [
        .. Enumerable.Range(0, Depth).SelectMany(layer => new nn.Module<Tensor, Tensor>[]
        {
            nn.Linear(layer == 0 ? Inputs + codeSize : Width, Width), nn.ReLU(inplace: true),
        }),
    ];
}
