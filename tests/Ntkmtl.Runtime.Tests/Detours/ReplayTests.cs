namespace Ntkmtl.Runtime.Tests;

/// <summary>famo evaluates a batch again when the next one is already in place.</summary>
public sealed partial class ReplayTests : TorchTest
{
    [Fact]
    public void Values_in_fields_are_replayed_as_they_were()
    {
        StepReport packed = Train((model, weights, scale) => weights * scale);
        StepReport inFields = Train((model, weights, scale) =>
        {
            (model.RowWeights, model.Scale) = (weights, scale);
            return ones_like(weights);
        });

        Close.Equal(packed.Weights, inFields.Weights, 1e-9);
        Assert.Empty(inFields.Notes);
    }

    [Fact]
    public void A_value_that_no_copy_covers_is_detected()
    {
        StepReport step = Train((model, weights, _) =>
        {
            model.Hidden = () => weights;
            return ones_like(weights);
        });

        Assert.Equal(NoteKind.ReplayDiffers, Assert.Single(step.Notes).Kind);
    }

    [Fact]
    public void A_replay_does_not_break_a_graph_that_the_next_target_has()
    {
        using var model = new Configurable(nn.Sequential(nn.Linear(3, 3), nn.BatchNorm1d(3)), new Applied(1, value => value));
        using var weighter = TaskWeighter.Create("famo");
        using var optimizer = optim.SGD(model.parameters(), 0.01);
        for (int step = 0; step < 3; step++)
        {
            Configurable.Targets targets = Configurable.ValidTargets() with { Price = model.call(randn(8, 3)).Price };
            Assert.DoesNotContain(
                model.Backward(randn(8, 3), targets, weighter).Notes, note => note.Kind == NoteKind.ReplayDiffers);
            optimizer.step();
        }
    }

    /// <param name="place">Hands a batch's row weights and scale to the model, and returns the weights for its target.</param>
    private static StepReport Train(Func<Weighted, Tensor, double, Tensor> place)
    {
        manual_seed(2);
        using var model = new Weighted().to(float64);
        using var weighter = TaskWeighter.Create("famo");
        using var optimizer = optim.SGD(model.parameters(), 0.01);
        StepReport? last = null;
        for (int step = 0; step < 20; step++)
        {
            using var scope = NewDisposeScope();
            Tensor x = randn(16, 4, dtype: float64), inTarget = place(model, rand(16, 1, dtype: float64), 1 + (step % 3));
            optimizer.zero_grad();
            last = model.Backward(x, new(cat([3 * x[.., ..1], inTarget], 1), x[.., 1]), weighter);
            optimizer.step();
        }

        return last!;
    }

    private sealed partial class Weighted
    {
        [SharedTrunk] private readonly Linear trunk = nn.Linear(4, 8);
        [TaskHead(nameof(Loss))] private readonly Linear a = nn.Linear(8, 1);
        [TaskHead(TaskLoss.MeanSquaredError)] private readonly Linear b = nn.Linear(8, 1);

        public Tensor? RowWeights { get; set; }

        public double Scale { get; set; } = 1;

        public Func<Tensor>? Hidden { get; set; }

        private Tensor Loss(Tensor output, Tensor target) =>
            (output - target[.., ..1]).square() * (RowWeights ?? Hidden?.Invoke() ?? target[.., 1..]) * Scale;
    }
}
