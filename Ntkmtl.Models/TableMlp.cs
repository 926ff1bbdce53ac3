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
        trunk = Layers(inputs, width, depth);
        (regression, binary, classes) = heads.Create(width);
        (regressionNames, binaryNames, classesNames) =
            (heads.Regression, heads.Binary, [.. heads.Classes.Select(head => head.Name)]);
        RegisterComponents();
    }

    public static Sequential Layers(int inputs, int width, int depth) => nn.Sequential(Enumerable.Range(0, depth)
        .SelectMany(layer => new nn.Module<Tensor, Tensor>[] { nn.Linear(layer == 0 ? inputs : width, width), nn.ReLU() }));
}

/// <summary>The names of a table's targets by kind, which is the order of the model's tasks.</summary>
internal sealed record TableHeads(
    IReadOnlyList<string> Regression, IReadOnlyList<string> Binary, IReadOnlyList<(string Name, int Count)> Classes)
{
    public (ModuleList<Linear> Regression, ModuleList<Linear> Binary, ModuleList<Linear> Classes) Create(int width) =>
    (
        nn.ModuleList([.. Regression.Select(_ => nn.Linear(width, 1))]),
        nn.ModuleList([.. Binary.Select(_ => nn.Linear(width, 1))]),
        nn.ModuleList([.. Classes.Select(head => nn.Linear(width, head.Count))])
    );
}
