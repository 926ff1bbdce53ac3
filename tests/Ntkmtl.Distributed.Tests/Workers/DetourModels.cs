namespace Ntkmtl.Distributed.Tests.Workers;

/// <summary>
/// A skip in a field, a chained head, a derivative and a target with a graph. Few rows use the skip, so the ranks often take
/// different routes for that head.
/// </summary>
internal sealed partial class Detours
{
    [SharedTrunk] private readonly Linear lower = nn.Linear(5, 6), upper = nn.Linear(6, 6);
    [TaskHead(TaskLoss.MeanSquaredError)] private readonly Linear plain = nn.Linear(6, 1);
    [HeadPart(nameof(Skipping))] private readonly Linear skipping = nn.Linear(6, 1);
    [HeadPart(nameof(Chained))] private readonly Linear chained = nn.Linear(6, 1);
    private Tensor? skip, skipped;

    public TaskBatch Bind(Rows batch) =>
        Bind(batch.X, new Targets(
            Plain: 2 * call(batch.X / 2).Plain, Skipping: batch.Column(0), Chained: batch.Column(1), Points: batch.X));

    [SharedTrunk]
    private Tensor Encode(Tensor x) => upper.call(skip = lower.call(x).tanh()).tanh();

    [TaskHead(TaskLoss.MeanSquaredError)]
    private Tensor Skipping(Tensor z, Tensor x)
    {
        Tensor routed = x[.., ..1].gt(0.8);
        return skipped = skipping.call(routed.any().ToBoolean() ? z + (skip! * routed) : z);
    }

    [TaskHead(TaskLoss.MeanSquaredError)]
    private Tensor Chained(Tensor z) => skipped!.sigmoid() * chained.call(z);

    [Objective]
    private Tensor Smooth(Tensor points)
    {
        Tensor x = points.detach().requires_grad_();
        return Derivative.Of(upper.call(lower.call(x).tanh()), x).square();
    }
}

/// <summary>
/// Heads that read two tensors, one of them without a loss, and an objective over both. Nothing goes around the cut.
/// </summary>
internal sealed partial class Pyramid
{
    [SharedTrunk] private readonly Linear lower = nn.Linear(5, 6), upper = nn.Linear(6, 3);
    [HeadPart(nameof(Both))] private readonly Linear both = nn.Linear(9, 1);
    [HeadPart(nameof(Hidden))] private readonly Linear hidden = nn.Linear(3, 1);

    public TaskBatch Bind(Rows batch) =>
        Bind(batch.X, new Targets(Both: batch.Column(0), Weights: batch.X[.., 0].abs(), Product: batch.X[.., ..1]));

    [SharedTrunk]
    private Tensor[] Encode(Tensor x)
    {
        Tensor fine = lower.call(x).tanh();
        return [fine, upper.call(fine).tanh()];
    }

    [TaskHead(TaskLoss.MeanSquaredError, RowWeightsFrom = "Weights")]
    private Tensor Both(Tensor[] scales) => both.call(cat(scales, 1));

    [TaskHead]
    private Tensor Hidden(Tensor[] scales) => hidden.call(scales[1]);

    [Objective]
    private static Tensor Joint(Outputs outputs, Tensor product) => ((outputs.Both * outputs.Hidden) - product).square();
}
