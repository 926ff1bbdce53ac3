namespace Ntkmtl.Runtime.Tests;

/// <summary>Every built-in loss on linear heads over a plain stack of layers, so that every closed form applies.</summary>
internal sealed partial class FastRoutes(Sequential layers, int width, int scores)
{
    [SharedTrunk] public readonly Sequential trunk = layers;
    [TaskHead(TaskLoss.MeanSquaredError)] public readonly ModuleList<Linear> squares = Heads(scores, width, 1);
    [TaskHead(TaskLoss.CrossEntropy)] public readonly ModuleList<Linear> classes = Heads(2, width, 3);
    [TaskHead(TaskLoss.BinaryCrossEntropy, TaskPerColumn = true)] public readonly Linear flags = nn.Linear(width, 2);
    [TaskHead(TaskLoss.Huber)] public readonly Linear wide = nn.Linear(width, 9, hasBias: false);
    [TaskHead(TaskLoss.MeanAbsoluteError)] public readonly Linear absolute = nn.Linear(width, 1);
    [TaskHead(TaskLoss.Cosine)] public readonly Linear direction = nn.Linear(width, 3);

    public static ModuleList<Linear> Heads(int count, int inputs, int outputs) =>
        nn.ModuleList([.. Enumerable.Range(0, count).Select(_ => nn.Linear(inputs, outputs))]);

    public Targets RandomTargets(int rows, double missing)
    {
        Tensor Holes(Tensor values) =>
            values.masked_fill(rand(values.shape) < missing, values.is_floating_point() ? double.NaN : -1);
        return new(
            [.. squares.Select((_, i) => Holes(randn(rows, 1, dtype: float64) * Math.Pow(10, i)))],
            [.. classes.Select(_ => Holes(randint(3, [rows], int64)))],
            Holes(rand(rows, 2, dtype: float64).round()),
            Holes(randn(rows, 9, dtype: float64)),
            Holes(randn(rows, dtype: float64)),
            Holes(randn(rows, 3, dtype: float64)));
    }

    /// <summary>The same losses by hand.</summary>
    public Tensor[] Shares(Tensor z, Targets targets)
    {
        const nn.Reduction None = nn.Reduction.None;
        static Tensor Masked(Tensor output, Tensor target, Func<Tensor, Tensor, Tensor> loss) =>
            Definition.Shares(loss(output, target.nan_to_num().reshape(output.shape)), ~target.isnan());
        Tensor logits = flags.call(z);
        return
        [
            .. squares.Select((head, i) => Masked(head.call(z), targets.Squares[i], (x, y) => (x - y).square())),
            .. classes.Select((head, i) =>
                Definition.Shares(nn.functional.cross_entropy(head.call(z), targets.Classes[i], ignore_index: -1,
                    reduction: None), targets.Classes[i] >= 0)),
            .. Enumerable.Range(0, 2).Select(i =>
                Masked(logits.select(1, i), targets.Flags.select(1, i), (x, y) =>
                    nn.functional.binary_cross_entropy_with_logits(x, y, reduction: None))),
            Masked(wide.call(z), targets.Wide, (x, y) => nn.functional.smooth_l1_loss(x, y, None)),
            Masked(absolute.call(z), targets.Absolute, (x, y) => (x - y).abs()),
            Definition.Shares(1 - nn.functional.cosine_similarity(direction.call(z), targets.Direction.nan_to_num()),
                ~targets.Direction.isnan().any(1)),
        ];
    }
}
