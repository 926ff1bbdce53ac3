namespace Ntkmtl.Runtime.Tests;

/// <summary>A random model with detours, a batch, and each row's share of each loss by plain autograd.</summary>
internal sealed class DetourCase
{
    private readonly Linear stranger, encoder;
    private readonly Tensor rawInput, labels;

    public DetourCase(Detour ways, int seed, int rows = 7)
    {
        manual_seed(seed);
        (stranger, encoder) = (nn.Linear(1, 1, dtype: float64), nn.Linear(5, 5, dtype: float64));
        Model = new DetourModel().to(float64);
        Model.Take(ways, stranger);
        (rawInput, labels) = (randn(rows, 5, dtype: float64), randn(rows, 4, dtype: float64));
    }

    public DetourModel Model { get; }

    public Tensor[] Shared => [.. Model.lower.parameters(), .. Model.upper.parameters()];

    /// <summary>What lies beneath the trunk, and is weighted as it is.</summary>
    public Tensor[] Upstream => [.. encoder.parameters()];

    public Tensor[] Heads => [.. Model.parameters().Skip(4), .. stranger.parameters()];

    public static double[] GradientOf(Tensor[] leaves) =>
        [.. leaves.SelectMany(leaf => (leaf.grad ?? zeros_like(leaf)).ToDoubles())];

    public TaskBatch Bind()
    {
        Tensor input = Input();
        return Model.Bind(input, Model.TargetsFor(input, labels));
    }

    public Tensor[] Shares()
    {
        Tensor input = Input();
        DetourModel.Targets targets = Model.TargetsFor(input, labels);
        DetourModel.Outputs outputs = Model.call(input);
        Tensor[] errors =
            [outputs.Tower - targets.Tower, outputs.Plain - targets.Plain, outputs.First - targets.First,
                outputs.Second - targets.Second];
        return Array.ConvertAll(errors, error => error.square().flatten() / error.size(0));
    }

    /// <summary>Checks all gradients against the weighted sums of the tasks' true ones.</summary>
    public void AssertGradients(IEnumerable<double> sharedWeights, IEnumerable<double> headWeights, bool upstreamToo = true)
    {
        Tensor[] shares = Shares(), beneath = upstreamToo ? [.. Shared, .. Upstream] : Shared;
        Close.Equal(Definition.Flat(Definition.Weighted(shares, sharedWeights), beneath).ToDoubles(), GradientOf(beneath));
        Close.Equal(Definition.Flat(Definition.Weighted(shares, headWeights), Heads).ToDoubles(), GradientOf(Heads));
    }

    private Tensor Input() => Model.Taken.HasFlag(Detour.InputFromEncoder) ? encoder.call(rawInput) : rawInput;
}
