using TorchSharp.Modules;
using static TorchSharp.torch;

namespace Ntkmtl.Models;

/// <summary>A multi-layer perceptron for table rows, with a linear head for each numeric, two-valued or class target.</summary>
internal sealed partial class TableMlp
{
    [SharedTrunk]
    private readonly Sequential trunk;

    [TaskHead(TaskLoss.MeanSquaredError, TaskNamesFrom = nameof(regressionNames))]
    private readonly ModuleList<Linear> regression;

    [TaskHead(TaskLoss.BinaryCrossEntropy, TaskNamesFrom = nameof(binaryNames))]
    private readonly ModuleList<Linear> binary;

    [TaskHead(TaskLoss.CrossEntropy, TaskNamesFrom = nameof(classesNames))]
    private readonly ModuleList<Linear> classes;

    private readonly IReadOnlyList<string> regressionNames, binaryNames, classesNames;

    public TableMlp(int inputs, int width, int depth, TableHeads heads)
    {
        // The trunk comes first, so that one seed gives it the same weights whichever heads follow.
        trunk = nn.Sequential(Enumerable.Range(0, depth)
            .SelectMany(layer => new nn.Module<Tensor, Tensor>[] { nn.Linear(layer == 0 ? inputs : width, width), nn.ReLU() }));
        regression = nn.ModuleList([.. heads.Regression.Select(_ => nn.Linear(width, 1))]);
        binary = nn.ModuleList([.. heads.Binary.Select(_ => nn.Linear(width, 1))]);
        classes = nn.ModuleList([.. heads.Classes.Select(head => nn.Linear(width, head.Count))]);
        (regressionNames, binaryNames, classesNames) =
            (heads.Regression, heads.Binary, [.. heads.Classes.Select(head => head.Name)]);
        RegisterComponents();
    }
}

/// <summary>The names of a table's targets by kind, which is the order of the model's tasks.</summary>
internal sealed record TableHeads(
    IReadOnlyList<string> Regression, IReadOnlyList<string> Binary, IReadOnlyList<(string Name, int Count)> Classes);
