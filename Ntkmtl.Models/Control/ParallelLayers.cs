using TorchSharp.Modules;
using static TorchSharp.torch;

namespace Ntkmtl.Models.Control;

/// <summary>Independent networks side by side, as twin critics are. Their outputs are joined along the last dimension.</summary>
internal sealed class ParallelLayers : nn.Module<Tensor, Tensor>
{
    private readonly ModuleList<nn.Module<Tensor, Tensor>> copies;
    private readonly bool splitsInput;

    /// <param name="count">How many networks.</param>
    /// <param name="create">Makes one.</param>
    /// <param name="splitsInput">Whether each reads its own share of the input's columns, and not all of them.</param>
    public ParallelLayers(int count, Func<nn.Module<Tensor, Tensor>> create, bool splitsInput = false)
        : base(nameof(ParallelLayers))
    {
        copies = nn.ModuleList([.. Enumerable.Range(0, count).Select(_ => create())]);
        this.splitsInput = splitsInput;
        RegisterComponents();
    }

    public override Tensor forward(Tensor input)
    {
        if (copies.Count == 1)
        {
            return copies[0].call(input);
        }

        IEnumerable<Tensor> inputs = splitsInput ? input.chunk(copies.Count, -1) : Enumerable.Repeat(input, copies.Count);
        return cat([.. copies.Zip(inputs, (copy, own) => copy.call(own))], -1);
    }
}
