using TorchSharp.Modules;
using static TorchSharp.torch;

namespace Ntkmtl.Models;

/// <summary>
/// The multi-gate mixture of experts (Ma et al., 2018) for table rows. All tasks share the experts, and each head reads its
/// own blend of them, which a gate chooses row by row.
/// </summary>
public sealed partial class TableMmoe : TableNetwork<TableMmoe.Outputs>
{
    [SharedTrunk]
    private readonly ModuleList<Sequential> experts;

    [SharedTrunk]
    private readonly ModuleList<Linear> gates;

    /// <summary>Makes <paramref name="expertCount"/> experts, each like the trunk of a <see cref="TableMlp"/>.</summary>
    public TableMmoe(int inputs, int width, int depth, int expertCount, TableHeads heads)
        : base(nameof(TableMmoe), heads)
    {
        experts = nn.ModuleList([.. Enumerable.Range(0, expertCount).Select(_ => ReluLayers.Make(inputs, width, depth))]);
        AddHeads(width);
        gates = nn.ModuleList([.. regression.Concat(binary).Concat(classes).Select(_ => nn.Linear(inputs, expertCount))]);
        RegisterComponents();
    }

    [SharedTrunk]
    private Tensor[] Blend(Tensor rows)
    {
        Tensor shares = stack(gates.Select(gate => gate.call(rows)), 1).softmax(2);
        return shares.bmm(stack(experts.Select(expert => expert.call(rows)), 1)).unbind(1);
    }
}
