namespace Ntkmtl.Sharing;

/// <summary>Runs a way of sharing on tensors.</summary>
internal sealed class TorchFlow : IFlow<Tensor>
{
    public static TorchFlow Instance { get; } = new();

    // A block gets a wrapper of its own, since it may dispose what it is given, and other blocks read the same tensor.
    public Tensor Through(nn.Module<Tensor, Tensor> block, Tensor input) => block.call(input.alias());

    public Tensor Blend(Gate gate, Tensor stream, IReadOnlyList<Tensor> choices)
    {
        long[] shape = choices[0].shape;
        if (choices.FirstOrDefault(choice => !choice.shape.SequenceEqual(shape)) is { } other)
        {
            throw new ArgumentException(
                $"Blocks that are blended must give one shape, but one gives {Shapes.Text(shape)} and another " +
                $"{Shapes.Text(other.shape)}.");
        }

        Tensor shares = gate.call(stream);
        Tensor alongChoices = shares.reshape([.. shares.shape, .. Enumerable.Repeat(1L, shape.Length - 1)]);
        return (stack(choices, 1) * alongChoices).sum([1]);
    }
}
