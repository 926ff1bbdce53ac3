using TorchSharp.Modules;
using static TorchSharp.torch;

namespace Ntkmtl.Models;

/// <summary>Any <see cref="TaskSharing"/> for table rows, with a branch and a linear tower for each target.</summary>
internal sealed partial class TableBranches
{
    [SharedTrunk]
    private readonly TaskSharing trunk;

    [TaskHead(TaskLoss.MeanSquaredError, TaskNamesFrom = nameof(RegressionNames), IndependentRows = true)]
    private readonly ModuleList<TaskBranch> regression;

    [TaskHead(TaskLoss.BinaryCrossEntropy, TaskNamesFrom = nameof(BinaryNames), IndependentRows = true)]
    private readonly ModuleList<TaskBranch> binary;

    [TaskHead(TaskLoss.CrossEntropy, TaskNamesFrom = nameof(ClassesNames), IndependentRows = true)]
    private readonly ModuleList<TaskBranch> classes;

    /// <param name="trunk">Has no branch yet.</param>
    /// <param name="width">The width of its last blocks.</param>
    /// <param name="heads">One target for each of its tasks.</param>
    public TableBranches(TaskSharing trunk, int width, TableHeads heads)
        : base(nameof(TableBranches))
    {
        this.trunk = trunk;
        (RegressionNames, BinaryNames) = (heads.Regression, heads.Binary);
        ClassesNames = [.. heads.Classes.Select(head => head.Name)];
        regression = nn.ModuleList([.. heads.Regression.Select(_ => trunk.Branch(nn.Linear(width, 1)))]);
        binary = nn.ModuleList([.. heads.Binary.Select(_ => trunk.Branch(nn.Linear(width, 1)))]);
        classes = nn.ModuleList([.. heads.Classes.Select(head => trunk.Branch(nn.Linear(width, head.Count)))]);
        RegisterComponents();
    }

    private IReadOnlyList<string> RegressionNames { get; }

    private IReadOnlyList<string> BinaryNames { get; }

    private IReadOnlyList<string> ClassesNames { get; }
}
