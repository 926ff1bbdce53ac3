namespace Ntkmtl.Distributed.Tests.Workers;

/// <summary>A head of each route, on a trunk that one process takes in closed form.</summary>
internal sealed partial class MixedHeads
{
    [SharedTrunk] private readonly Sequential trunk = nn.Sequential(nn.Linear(5, 8), nn.Tanh(), nn.Linear(8, 6), nn.Tanh());
    [TaskHead(TaskLoss.CrossEntropy, ClassWeights = [1, 2, 0.5])] private readonly Linear kind = nn.Linear(6, 3);
    [TaskHead(TaskLoss.Huber, TaskPerColumn = true)] private readonly Linear pair = nn.Linear(6, 2);
    [TaskHead(TaskLoss.MeanSquaredError, Preference = 2)] private readonly Sequential deep = Deep();
    [TaskHead(nameof(ScalarLoss))] private readonly Linear scalar = nn.Linear(6, 1);
    [TaskHead(nameof(RowLoss))] private readonly Linear rows = nn.Linear(6, 1);

    public static Sequential Deep() => nn.Sequential(nn.Linear(6, 4), nn.Tanh(), nn.Linear(4, 1));

    public TaskBatch Bind(Rows batch) =>
        Bind(batch.X, new Targets(batch.Classes, batch.Y[.., ..2], batch.Column(2), batch.Column(3), batch.Column(4)));

    private static Tensor ScalarLoss(Tensor output, Tensor target) => (output - target).square().mean();

    private static Tensor RowLoss(Tensor output, Tensor target) => (output - target).cosh().log();
}

internal sealed partial class LinearHeads(int width)
{
    [SharedTrunk] private readonly Sequential trunk = nn.Sequential(nn.Linear(5, width), nn.Tanh(), nn.Linear(width, 6));

    [TaskHead(TaskLoss.MeanSquaredError)]
    private readonly ModuleList<Linear> heads = nn.ModuleList(nn.Linear(6, 1), nn.Linear(6, 1), nn.Linear(6, 1));

    public TaskBatch Bind(Rows batch) => Bind(batch.X, new Targets([batch.Column(0), batch.Column(1), batch.Column(2)]));

    public TaskBatch BindEach(Rows[] batches) => Bind(
        new TaskInputs([.. batches.Select(batch => batch.X)]), new Targets([.. batches.Select((batch, i) => batch.Column(i))]));
}

/// <summary>Few rows reach its expert, so on most steps some ranks, and on some steps all, have no gradient for it.</summary>
internal sealed partial class RoutedSequences
{
    [SharedTrunk] private readonly Linear common = nn.Linear(1, 4), expert = nn.Linear(1, 4);
    [TaskHead(TaskLoss.MeanSquaredError)] private readonly Linear map = nn.Linear(4, 1);
    [TaskHead(TaskLoss.CrossEntropy)] private readonly Sequential kind = nn.Sequential(nn.Flatten(), nn.Linear(20, 3));

    public TaskBatch Bind(Rows batch) => Bind(batch.X.unsqueeze(2), new Targets(batch.Y.unsqueeze(2), batch.Classes));

    [SharedTrunk]
    private Tensor Encode(Tensor x)
    {
        Tensor routed = x[.., ..1].gt(1.2), z = common.call(x).tanh();
        return routed.any().ToBoolean() ? z + (expert.call(x) * routed) : z;
    }
}

internal sealed class PlainModule : nn.Module
{
    private readonly Sequential trunk = nn.Sequential(nn.Linear(5, 6), nn.Tanh());
    private readonly ModuleList<Sequential> heads = nn.ModuleList(MixedHeads.Deep(), MixedHeads.Deep(), MixedHeads.Deep());

    public PlainModule() : base(nameof(PlainModule)) => RegisterComponents();

    public IEnumerable<Parameter> SharedParameters => trunk.parameters();

    public IEnumerable<Parameter>[] HeadParameters => [.. heads.Select(head => head.parameters())];

    /// <summary>A task with no labels here gets an empty vector with no graph behind it.</summary>
    public (Tensor Z, Tensor[] Losses) Run(Rows rows)
    {
        Tensor z = trunk.call(rows.X);
        return (z, [.. heads.Select((head, task) =>
        {
            Tensor known = rows.Column(task).isnan().logical_not();
            return !known.any().ToBoolean() ? empty(0, float64)
                : (head.call(z).masked_select(known) - rows.Column(task).masked_select(known)).square();
        })]);
    }
}

internal sealed partial class OwnLoss(Func<Tensor, Tensor, Tensor> loss)
{
    [SharedTrunk] private readonly Linear trunk = nn.Linear(5, 6);
    [TaskHead(nameof(Loss))] private readonly Linear odd = nn.Linear(6, 1);

    private Tensor Loss(Tensor output, Tensor target) => loss(output, target);
}

/// <summary>A user's method that asks for every statistic, and draws from both its state's and torch's random numbers.</summary>
internal sealed class CuriousWeighter : TaskWeighter
{
    protected override TaskWeights Weigh(TaskStep batch)
    {
        double[,] gram = batch.Gram(), atZ = batch.Gram(GradientSpace.Representation);
        double[] norms = batch.GradientNorms(), normsAtZ = batch.GradientNorms(GradientSpace.Representation);
        return TaskWeights.ForLosses([.. batch.Losses.Select((loss, i) => State.NextDouble() + rand(1).ToDouble() +
            (1 / (1 + loss + norms[i] + normsAtZ[i] + Math.Abs(gram[i, 0]) + Math.Abs(atZ[i, 0]))))]);
    }
}
