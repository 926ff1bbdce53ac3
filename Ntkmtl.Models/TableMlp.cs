using TorchSharp.Modules;
using static TorchSharp.torch;

namespace Ntkmtl.Models;

/// <summary>A multi-layer perceptron for table rows, with a linear head for each numeric, two-valued or class target.</summary>
public sealed partial class TableMlp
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

    /// <summary>Makes <paramref name="depth"/> hidden layers of <paramref name="width"/> units, each with a ReLU.</summary>
    public TableMlp(int inputs, int width, int depth, TableHeads heads)
    {
        // The trunk comes first, so that one seed gives it the same weights whichever heads follow.
        trunk = Layers(inputs, width, depth);
        (regression, binary, classes) = heads.Create(width);
        (regressionNames, binaryNames, classesNames) =
            (heads.Regression, heads.Binary, [.. heads.Classes.Select(head => head.Name)]);
        RegisterComponents();
    }

    internal static Sequential Layers(int inputs, int width, int depth) => nn.Sequential(Enumerable.Range(0, depth)
        .SelectMany(layer => new nn.Module<Tensor, Tensor>[] { nn.Linear(layer == 0 ? inputs : width, width), nn.ReLU() }));
}
