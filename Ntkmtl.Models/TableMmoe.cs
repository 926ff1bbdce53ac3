using TorchSharp.Modules;
using static TorchSharp.torch;

namespace Ntkmtl.Models;

/// <summary>
/// The multi-gate mixture of experts (Ma et al., 2018) for table rows. All tasks share the experts, and each head reads its
/// own blend of them, which a gate chooses row by row.
/// </summary>
public sealed partial class TableMmoe
{
    [SharedTrunk]
    private readonly ModuleList<Sequential> experts;

    [SharedTrunk]
    private readonly ModuleList<Linear> gates;

    [TaskHead(TaskLoss.MeanSquaredError, TaskNamesFrom = nameof(RegressionNames))]
    private readonly ModuleList<Linear> regression;

    [TaskHead(TaskLoss.BinaryCrossEntropy, TaskNamesFrom = nameof(BinaryNames))]
    private readonly ModuleList<Linear> binary;

    [TaskHead(TaskLoss.CrossEntropy, TaskNamesFrom = nameof(ClassesNames))]
    private readonly ModuleList<Linear> classes;

    private readonly TableHeads heads;

    /// <summary>Makes <paramref name="expertCount"/> experts, each like the trunk of a <see cref="TableMlp"/>.</summary>
    public TableMmoe(int inputs, int width, int depth, int expertCount, TableHeads heads)
    {
        this.heads = heads;
        experts = nn.ModuleList([.. Enumerable.Range(0, expertCount).Select(_ => TableMlp.Layers(inputs, width, depth))]);
        (regression, binary, classes) = heads.Create(width);
        gates = nn.ModuleList([.. regression.Concat(binary).Concat(classes).Select(_ => nn.Linear(inputs, expertCount))]);
        RegisterComponents();
    }

    private IReadOnlyList<string> RegressionNames => heads.Regression;

    private IReadOnlyList<string> BinaryNames => heads.Binary;

    private IReadOnlyList<string> ClassesNames => [.. heads.Classes.Select(head => head.Name)];

    [SharedTrunk]
    private Tensor[] Blend(Tensor rows)
    {
        Tensor shares = stack(gates.Select(gate => gate.call(rows)), 1).softmax(2);
        return shares.bmm(stack(experts.Select(expert => expert.call(rows)), 1)).unbind(1);
    }
}
