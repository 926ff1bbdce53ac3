namespace Ntkmtl.Sharing;

/// <summary>Runs a way of sharing on tensors.</summary>
internal sealed class TorchFlow : IFlow<Tensor>
{
    public static TorchFlow Instance { get; } = new();

    // A block gets a copy, since it may dispose or overwrite what it is given, and other blocks read the same tensor.
    public Tensor Through(nn.Module<Tensor, Tensor> block, Tensor input) => block.call(input.clone());

    public Tensor Blend(Gate gate, Tensor stream, IReadOnlyList<Tensor> choices)
    {
        long[] shape = choices[0].shape;
        if (choices.FirstOrDefault(choice => !choice.shape.SequenceEqual(shape)) is { } other)
        {
            throw new ArgumentException(
                $"Blocks that are blended must give one shape, but one gives {Shapes.Text(shape)} and another " +
                $"{Shapes.Text(other.shape)}.");
        }

        // Autograd would keep a stack of the choices for each gate, and memory would grow with the square of the tasks.
        using var scope = NewDisposeScope();
        Tensor shares = gate.call(stream);
        Tensor[] ofChoices = shares.reshape([.. shares.shape, .. Enumerable.Repeat(1L, shape.Length - 1)]).unbind(1);
        Tensor blend = choices[0] * ofChoices[0];
        for (int i = 1; i < choices.Count; i++)
        {
            blend = blend.addcmul(choices[i], ofChoices[i], 1);
        }

        return blend.MoveToOuterDisposeScope();
    }
}
