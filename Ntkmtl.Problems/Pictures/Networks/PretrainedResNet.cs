using Ntkmtl.Models.Pictures;
using static TorchSharp.torch;

namespace Ntkmtl.Problems.Pictures.Networks;

internal sealed record StoredTensor(long[] Shape, float[] Values);

/// <summary>A ResNet's weights by torchvision's keys.</summary>
/// <param name="Origin">Where they come from, for messages.</param>
/// <param name="Digest">The SHA-256 of their file.</param>
/// <param name="Normalisation">What they expect of a photo.</param>
/// <param name="Tensors">The parameters and the batch norms' statistics.</param>
internal sealed record PretrainedResNet(
    string Origin, string Digest, Normalisation Normalisation, IReadOnlyDictionary<string, StoredTensor> Tensors)
{
    public const string Stem = "conv1.weight";

    public ResNetShape Shape
    {
        get
        {
            int Blocks(int layer) => Enumerable.Range(0, int.MaxValue)
                .TakeWhile(block => Tensors.ContainsKey($"layer{layer}.{block}.conv1.weight")).Count();
            int[] blocks = [.. Enumerable.Range(1, 4).Select(Blocks).TakeWhile(count => count > 0)];
            return new ResNetShape(blocks, HasBottlenecks: Tensors.ContainsKey("layer1.0.conv3.weight"));
        }
    }

    /// <summary>Fills an encoder of this shape, which may lack the last layers.</summary>
    /// <exception cref="InvalidDataException">A tensor is absent or has another shape.</exception>
    public void CopyInto(ResNetEncoder encoder)
    {
        using var scope = NewDisposeScope();
        using var noGradients = no_grad();
        foreach (var (key, own) in encoder.state_dict().Where(entry => entry.Value.ndim > 0))
        {
            StoredTensor stored = Tensors.GetValueOrDefault(key)
                ?? throw new InvalidDataException($"it lacks the tensor '{key}'");
            long[] wanted = key == Stem ? [own.size(0), 3, .. own.shape[2..]] : own.shape;
            if (!stored.Shape.SequenceEqual(wanted))
            {
                throw new InvalidDataException(
                    $"its tensor '{key}' is [{string.Join(", ", stored.Shape)}], not [{string.Join(", ", wanted)}]");
            }

            // With several photos, the stem starts by seeing their mean.
            long photos = key == Stem ? own.size(1) / 3 : 1;
            Tensor values = tensor(stored.Values, stored.Shape);
            own.copy_(photos == 1 ? values : values.repeat(1, photos, 1, 1) / photos);
        }
    }
}
