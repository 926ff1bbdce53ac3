using Ntkmtl.Analysis;
using Ntkmtl.Weighting;

namespace Ntkmtl.Runtime.Tests;

public sealed class AutocastTests : TorchTest
{
    private static ScalarType TypeOfProducts => ones(2, 2).mm(ones(2, 2)).dtype;

    [Fact]
    public void Scopes_nest_and_belong_to_their_thread()
    {
        using (Autocast.To(Precision.BFloat16))
        {
            Assert.Equal(bfloat16, TypeOfProducts);
            using (Autocast.To(Precision.Float32))
            {
                Assert.Equal(float32, TypeOfProducts);
            }

            ScalarType elsewhere = default;
            var other = new Thread(() => elsewhere = TypeOfProducts);
            other.Start();
            other.Join();
            Assert.Equal((bfloat16, float32), (TypeOfProducts, elsewhere));
        }

        Assert.Equal(float32, TypeOfProducts);
        Assert.Throws<ArgumentOutOfRangeException>(() => Autocast.To((Precision)7).Dispose());
    }

    [Fact]
    public void A_scope_around_a_whole_loop_sees_the_optimisers_steps()
    {
        using Linear layer = nn.Linear(2, 1, hasBias: false);
        using var scope = Autocast.To(Precision.BFloat16);
        layer.call(ones(1, 2));

        nn.init.ones_(layer.weight);

        Assert.Equal([2.0], layer.call(ones(1, 2)).ToDoubles());
    }

    [Theory]
    [ClassData(typeof(EveryVariant))]
    public void Every_method_gives_nearly_the_gradient_of_float32(string method) => AssertNearlyTheSame(method, () =>
    {
        var model = new EveryKindOfHead();
        return (model, model.RandomBatch());
    });

    [Theory]
    [InlineData("ntkmtl-sr")]
    [InlineData("ntkmtl-tracked")]
    [InlineData("ntkmtl")]
    public void So_does_a_convolutional_network_whose_norms_stay_in_float32(string method) => AssertNearlyTheSame(method, () =>
    {
        var model = new Pictured(dropsOut: false);
        return (model, model.RandomBatch(4, 8, float32));
    });

    [Theory]
    [InlineData("ntkmtl-tracked")]
    [InlineData("ntkmtl:n=2")]
    public void So_does_a_large_trunk_in_closed_form(string method) => AssertNearlyTheSame(method, () =>
    {
        var model = new Wide(columns: 3);
        return (model, model.Bind(randn(128, 16), new(randn(128, 3))));
    });

    [Fact]
    public void So_do_hand_written_losses()
    {
        double[] Run(Precision precision)
        {
            manual_seed(4);
            using var model = new Wide(columns: 2);
            using var weighter = TaskWeighter.Create("ntkmtl-sr");
            using var scope = Autocast.To(precision);
            Tensor z = model.trunk.call(randn(12, 16)), errors = (model.heads.call(z) - randn(12, 2)).square();
            weighter.Backward(errors.unbind(1), model.trunk.parameters(), z);
            return model.Gradient();
        }

        Assert.InRange(Distance(Run(Precision.Float32), Run(Precision.BFloat16)), 1e-5, 0.1);
    }

    [Fact]
    public void Losses_and_the_methods_arithmetic_stay_in_float32_and_a_failed_step_leaves_the_scope_on()
    {
        using var model = new EveryKindOfHead();
        using var weighter = new Failing();
        using var scope = Autocast.To(Precision.BFloat16);

        var error = Assert.Throws<NotSupportedException>(() => weighter.Backward(model.RandomBatch()));

        Assert.Equal($"{float32}", error.Message);
        Assert.Equal((float32, float32), model.SeenByLoss);
        Assert.Equal(bfloat16, TypeOfProducts);
    }

    [Fact]
    public void A_batch_is_replayed_in_the_precision_of_its_step()
    {
        double[] Run(bool nextStepIsInScope)
        {
            manual_seed(4);
            using var model = new EveryKindOfHead();
            using var weighter = TaskWeighter.Create("famo");
            using (Autocast.To(Precision.BFloat16))
            {
                weighter.Backward(model.RandomBatch());
            }

            // No parameter has moved, so the losses must not seem to have.
            using var scope = Autocast.To(nextStepIsInScope ? Precision.BFloat16 : Precision.Float32);
            weighter.Save(Stream.Null);
            using var full = Autocast.To(Precision.Float32);
            StepReport step = weighter.Backward(model.RandomBatch());
            Assert.Empty(step.Notes);
            return [.. step.Weights];
        }

        Assert.Equal(Run(nextStepIsInScope: true), Run(nextStepIsInScope: false));
    }

    [Fact]
    public void An_analysis_is_in_float32_inside_a_scope()
    {
        using var model = new EveryKindOfHead();
        TaskBatch batch = model.RandomBatch();
        IReadOnlyList<double> expected = new EigenvalueWatcher().Measure(batch);

        using var scope = Autocast.To(Precision.BFloat16);

        Assert.Equal(expected, new EigenvalueWatcher().Measure(batch));
    }

    [Theory]
    [InlineData(true, false, null)]
    [InlineData(true, true, "oneDNN is switched off")]
    [InlineData(false, false, "no bfloat16 instructions")]
    [InlineData(null, false, "not known")]
    public void A_note_says_why_bfloat16_is_slow(bool? hasInstructions, bool isOneDnnOff, string? reason)
    {
        string? text = PrecisionNotes.Slowness(hasInstructions, isOneDnnOff)?.Text;

        Assert.True(reason is null ? text is null : text!.Contains(reason, StringComparison.Ordinal), text);
    }

    [Fact]
    public void A_step_has_that_note_only_in_bfloat16()
    {
        using var model = new EveryKindOfHead();
        using var weighter = TaskWeighter.Create("ls");
        using Conv2d narrow = nn.Conv2d(3, 5, 3);
        try
        {
            ProcessSettings.GuardConvolutions(narrow);
            Assert.Empty(weighter.Backward(model.RandomBatch()).Notes);
            using var scope = Autocast.To(Precision.BFloat16);
            Assert.Equal(NoteKind.SlowPrecision, Assert.Single(weighter.Backward(model.RandomBatch()).Notes).Kind);
        }
        finally
        {
            ProcessSettings.GuardConvolutions();
        }
    }

    private static void AssertNearlyTheSame(string method, Func<(nn.Module Model, TaskBatch Batch)> create)
    {
        double[] Run(Precision precision)
        {
            manual_seed(4);
            var (model, batch) = create();
            using var weighter = TaskWeighter.Create(method);
            using (Autocast.To(precision))
            {
                weighter.Backward(batch);
            }

            Assert.All(model.parameters(), parameter => Assert.Equal(float32, parameter.grad?.dtype ?? parameter.dtype));
            Assert.DoesNotContain(model.buffers(), buffer => buffer.dtype == bfloat16);
            return model.Gradient();
        }

        // The lower bound shows that bfloat16 was used at all.
        Assert.InRange(Distance(Run(Precision.Float32), Run(Precision.BFloat16)), 1e-5, 0.1);
    }

    private static double Distance(double[] expected, double[] actual) =>
        Math.Sqrt(expected.Zip(actual, (a, b) => (a - b) * (a - b)).Sum() / expected.Sum(value => value * value));

    private sealed class Failing : TaskWeighter
    {
        protected override TaskWeights Weigh(TaskStep batch) => throw new NotSupportedException($"{TypeOfProducts}");
    }
}

internal sealed partial class EveryKindOfHead
{
    [SharedTrunk] private readonly Sequential trunk = nn.Sequential(nn.Linear(5, 16), nn.Tanh(), nn.Linear(16, 8), nn.Tanh());
    [TaskHead(TaskLoss.MeanSquaredError)] private readonly ModuleList<Linear> linear = FastRoutes.Heads(2, 8, 1);

    [TaskHead(TaskLoss.CrossEntropy)]
    private readonly Sequential tower = nn.Sequential(nn.Linear(8, 4), nn.Tanh(), nn.Linear(4, 3));

    [TaskHead(TaskLoss.Huber)] private readonly Sequential normed = nn.Sequential(nn.LayerNorm(8), nn.Linear(8, 1));
    [TaskHead(nameof(OwnLoss))] private readonly Linear own = nn.Linear(8, 1);

    /// <summary>The type of the output, and of a product.</summary>
    public (ScalarType, ScalarType) SeenByLoss { get; private set; }

    public TaskBatch RandomBatch() =>
        Bind(randn(12, 5), new Targets([randn(12, 1), randn(12, 1)], randint(3, [12], int64), randn(12, 1), randn(12, 1)));

    private Tensor OwnLoss(Tensor output, Tensor target)
    {
        SeenByLoss = (output.dtype, output.t().mm(output).dtype);
        return (output - target).square();
    }
}
