using TorchSharp.Modules;
using static TorchSharp.torch;

namespace Ntkmtl.Models;

/// <summary>What the networks for table rows share: a linear head for each numeric, two-valued or class target.</summary>
/// <typeparam name="TOutputs">The network's generated outputs.</typeparam>
public abstract class TableNetwork<TOutputs> : nn.Module<Tensor, TOutputs>
{
    [TaskHead(TaskLoss.MeanSquaredError, TaskNamesFrom = nameof(RegressionNames))]
    private protected readonly ModuleList<Linear> regression = [];

    [TaskHead(TaskLoss.BinaryCrossEntropy, TaskNamesFrom = nameof(BinaryNames))]
    private protected readonly ModuleList<Linear> binary = [];

    [TaskHead(TaskLoss.CrossEntropy, TaskNamesFrom = nameof(ClassesNames))]
    private protected readonly ModuleList<Linear> classes = [];

    private readonly TableHeads heads;

    private protected TableNetwork(string name, TableHeads heads)
        : base(name) => this.heads = heads;

    private protected IReadOnlyList<string> RegressionNames => heads.Regression;

    private protected IReadOnlyList<string> BinaryNames => heads.Binary;

    private protected IReadOnlyList<string> ClassesNames => field ??= [.. heads.Classes.Select(head => head.Name)];

    /// <summary>Call this after making the trunk, so that one seed gives it the same weights whichever heads follow.</summary>
    private protected void AddHeads(int width)
    {
        regression.extend([.. heads.Regression.Select(_ => nn.Linear(width, 1))]);
        binary.extend([.. heads.Binary.Select(_ => nn.Linear(width, 1))]);
        classes.extend([.. heads.Classes.Select(head => nn.Linear(width, head.Count))]);
    }
}
