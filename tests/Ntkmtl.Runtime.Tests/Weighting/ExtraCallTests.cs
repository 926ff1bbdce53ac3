using Ntkmtl.Methods;

namespace Ntkmtl.Runtime.Tests;

internal sealed partial class NoisyModel
{
    [SharedTrunk] public readonly Sequential trunk = nn.Sequential(nn.Linear(4, 6), nn.BatchNorm1d(6), nn.Dropout(0.3));
    [TaskHead(TaskLoss.MeanSquaredError)] private readonly Linear first = nn.Linear(6, 1);
    [TaskHead(TaskLoss.MeanSquaredError)] private readonly Linear second = nn.Linear(6, 1);
}

/// <summary>The methods that need more than one batch's losses: they get it by themselves, or say what is missing.</summary>
public sealed class ExtraCallTests : TorchTest
{
    public static TheoryData<string> EpochMethods() => [.. EveryMethod.With("max_epoch_steps")];

    [Theory]
    [MemberData(nameof(EpochMethods))]
    public void A_missing_EndEpoch_is_noted_and_then_fails(string method)
    {
        using var trial = new Trial(method + ":max_epoch_steps=2");

        Assert.Contains("EndEpoch", trial.Step(0).Note);
        Assert.Contains("EndEpoch", trial.Step(1).Note);
        Assert.Contains("max_epoch_steps", Assert.Throws<InvalidOperationException>(() => trial.Step(2)).Message);
        trial.Weighter.EndEpoch(new double[trial.TaskCount]);
        Assert.Null(trial.Step(2).Note);
    }

    [Fact]
    public void Pivrg_asks_for_scores_until_it_gets_them_even_on_reused_weights()
    {
        using var trial = new Trial("pivrg:every=5");
        trial.Step(0);
        trial.Weighter.EndEpoch();

        Assert.Contains("EndEpoch(scores)", trial.Step(1).Note);
        Assert.Throws<ArgumentException>(() => trial.Weighter.EndEpoch([1, 2]));
        Assert.Throws<ArgumentException>(() => trial.Weighter.EndEpoch([1, 2, 3, 4, 5, double.NaN]));
    }

    [Theory]
    [ClassData(typeof(EveryMethod))]
    public void An_epoch_may_be_empty(string method)
    {
        using var trial = new Trial(method);
        for (int epoch = 0; epoch < 6; epoch++)
        {
            trial.Weighter.EndEpoch();
        }

        trial.Train(0, 2).Weighter.EndEpoch();

        Assert.All(trial.Step(2).Weights, weight => Assert.True(double.IsFinite(weight)));
    }

    [Fact]
    public void Famo_with_handwritten_losses_fails_until_it_gets_its_update()
    {
        using var famo = new FamoWeighter();
        Parameter shared = nn.Parameter(ones(2));
        StepReport Backward() => famo.Backward(shared.square().unbind(), [shared]);
        Backward();

        Assert.Contains("FamoWeighter.Update", Assert.Throws<InvalidOperationException>(Backward).Message);
        Assert.Throws<ArgumentException>(() => famo.Update([1]));
        Assert.Contains("losses[1]", Assert.Throws<ArithmeticException>(() => famo.Update([1, double.NaN])).Message);
        famo.Update([0.5, 0.9]);
        Assert.InRange(Backward().Weights[1], 0.51, 0.52);
    }

    [Fact]
    public void Famo_replays_a_batch_with_its_dropout_and_disturbs_neither_statistics_nor_random_numbers()
    {
        (double[] Buffers, double Draw, StepReport Last) Run(string method)
        {
            manual_seed(3);
            using var model = new NoisyModel();
            using var weighter = TaskWeighter.Create(method);
            StepReport[] steps =
                [.. Enumerable.Range(0, 3).Select(_ => model.Backward(randn(8, 4), new(randn(8), randn(8)), weighter))];
            return ([.. model.buffers().SelectMany(buffer => buffer.ToDoubles())], rand(1).ToDouble(), steps[^1]);
        }

        var (famo, plain) = (Run("famo"), Run("ls"));

        Assert.Equal(plain.Buffers, famo.Buffers);
        Assert.Equal(plain.Draw, famo.Draw);

        // With no optimiser step, only a different mask could have moved the logits.
        Assert.Equal(famo.Last.Weights[0] * famo.Last.Losses[0], famo.Last.Weights[1] * famo.Last.Losses[1], 1e-7);
    }

    [Theory]
    [InlineData("consmtl", "StepOptions.Heads")]
    [InlineData("modo", "loss per row")]
    [InlineData("sdmgrad", "loss per row")]
    [InlineData("cagrad:on=representation", "representation")]
    [InlineData("gradnorm:on=representation", "representation")]
    public void Scalar_losses_alone_are_refused_by_a_method_that_needs_more(string method, string remedy)
    {
        using var weighter = TaskWeighter.Create(method);
        Parameter shared = nn.Parameter(ones(2));

        Exception error = Record.Exception(() => weighter.Backward(shared.square().unbind(), [shared]));

        Assert.True(error is ArgumentException or InvalidOperationException);
        Assert.Contains(remedy, error.Message);
        Assert.Null(shared.grad);
    }

    [Fact]
    public void A_batch_too_small_for_thirds_is_used_whole_and_noted()
    {
        using var trial = new Trial("modo") { Rows = 2 };

        Assert.Contains("fewer than three rows", trial.Step(0).Note);
    }

    [Fact]
    public void Reused_weights_last_for_their_stride() => Assert.All(EveryMethod.With("every"), method =>
    {
        using var trial = new Trial(method + ":every=3");
        double[][] weights = [.. Enumerable.Range(0, 4).Select(step => trial.Step(step).Weights.ToArray())];

        // ntkmtl-log reuses its measurement, and puts in each step's losses.
        Assert.Equal(method != "ntkmtl-log", weights[0].SequenceEqual(weights[2]));

        // krum may well select the same tasks again.
        Assert.True(method == "krum" || !weights[0].SequenceEqual(weights[3]));
    });
}
