using CsCheck;
using Ntkmtl.Solvers;
using Ntkmtl.Weighting;

namespace Ntkmtl.Runtime.Tests;

/// <summary>Seeded properties that hold for every method.</summary>
public sealed class MethodPropertyTests : TorchTest
{
    [Theory]
    [ClassData(typeof(EveryMethod))]
    public void Degenerate_gradients_at_any_scale_give_a_finite_step(string method) =>
        Gen.Select(GradientSets.Degenerate(6).WithLosses(12), Gen.OneOf(float32, float64)).Seeded(30, sample =>
        {
            using var weighter = TaskWeighter.Create(method);
            for (int step = 0; step < 3; step++)
            {
                MatrixStep.Outcome got = (sample.Item1 with { Type = sample.Item2 }).Run(weighter);
                weighter.EndEpoch();

                Assert.All(
                    [.. got.Direction, .. got.Heads, .. got.Weights], (double value) => Assert.True(double.IsFinite(value)));
                Assert.All(got.Heads, factor => Assert.True(factor >= 0));
            }
        });

    [Theory]
    [ClassData(typeof(EveryMethod))]
    public void Gradients_that_are_all_zero_or_underflow_still_train_the_heads(string method) =>
        Assert.All([0, 1e-25, 1e-42], (double size) =>
        {
            MatrixStep.Outcome got = new MatrixStep([1, 2], [[size, 0], [size, -size]]) { Type = float32 }.Run(method);

            Assert.All(got.Direction, value => Assert.InRange(value, -1e-20, 1e-20));
            Assert.All(got.Heads, factor => Assert.InRange(factor, 0.01, 100));
        });

    [Theory]
    [ClassData(typeof(EveryMethod))]
    public void A_single_task_descends_along_its_gradient(string method) =>
        GradientSets.Regular(3).Select(rows => rows[..1]).WithLosses(2).Seeded(5, step =>
        {
            MatrixStep.Outcome got = step.Run(method);

            Assert.Equal(1, Vectors.Dot(got.Direction, step.Jacobian[0]) / got.Direction.Norm() / step.Jacobian[0].Norm(), 1e-12);
            Assert.True(got.Heads[0] > 0);
        });

    [Theory]
    [ClassData(typeof(EveryMethod))]
    public void Task_order_does_not_matter(string method)
    {
        // These visit the tasks in an order, so only two are interchangeable; rlw draws a number for each position.
        int tasks = method is "pcgrad" or "gradvac" or "ldc-mtl" ? 2 : 6;
        GradientSets.Regular(tasks).WithLosses(1).Seeded(8, step =>
        {
            using TaskWeighter first = TaskWeighter.Create(method), second = TaskWeighter.Create(method);
            var rotated = new MatrixStep([.. step.Losses[1..], step.Losses[0]], [.. step.Jacobian[1..], step.Jacobian[0]]);
            for (int round = 0; round < 3; round++)
            {
                MatrixStep.Outcome plain = step.Run(first), moved = rotated.Run(second);
                first.EndEpoch();
                second.EndEpoch();

                Close.Equal(method == "rlw" ? plain.Heads : [.. plain.Heads[1..], plain.Heads[0]], moved.Heads, 1e-7);
                Close.Equal(method == "rlw" ? rotated.Jacobian.Combined(plain.Weights) : plain.Direction, moved.Direction, 0,
                    1e-7 * plain.Direction.Norm());
            }
        });
    }

    [Theory]
    [ClassData(typeof(EveryMethod))]
    public void A_task_that_never_has_labels_changes_nothing_for_the_others(string method) =>
        GradientSets.Regular(4).WithLosses(1).Seeded(4, step =>
        {
            using TaskWeighter first = TaskWeighter.Create(method), second = TaskWeighter.Create(method);
            var wider = new MatrixStep([double.NaN, .. step.Losses], [step.Jacobian[0], .. step.Jacobian]);
            for (int round = 0; round < 3; round++)
            {
                MatrixStep.Outcome plain = step.Run(first), got = wider.Run(second);
                first.EndEpoch();
                second.EndEpoch();

                Close.Equal(plain.Direction, got.Direction, 0, 1e-8 * plain.Direction.Norm());
                Close.Equal([0, .. plain.Heads], got.Heads, 1e-8);
            }
        });

    [Theory]
    [ClassData(typeof(EveryMethod))]
    public void An_absent_task_keeps_its_history(string method)
    {
        using var weighter = TaskWeighter.Create(method);
        var step = new MatrixStep([1, 2, 3], [[1, 0, 2, 1], [-1, 3, 0, 0], [0, -1, 1, 4]]);
        double[] HistoryOfFirstTask()
        {
            using var stream = new MemoryStream(weighter.Saved());
            StateContents state = StateFile.Read(stream, new MethodIdentity(method, null));

            // The gains of ntkmtl-tracked follow the trunk, which changes for absent tasks too.
            return [.. state.Vectors.Where(entry => entry.Value.Length >= 3 && entry.Key != "log_gain")
                .Select(entry => entry.Value[0]),
                .. state.Tensors.Values.SelectMany(rows => rows[0].ToDoubles())];
        }

        step.Run(weighter);
        double[] before = HistoryOfFirstTask();
        MatrixStep.Outcome got = (step with { Losses = [double.NaN, 1, 5] }).Run(weighter);

        Assert.Equal(before, HistoryOfFirstTask());
        Assert.Equal(0, got.Heads[0]);
    }

    [Theory]
    [ClassData(typeof(EveryMethod))]
    public void Preferences_apply_after_balancing(string method) => GradientSets.Regular(4).WithLosses(1).Seeded(3, step =>
    {
        double[] preferences = Vectors.Build(step.Losses.Length, task => task + 2);
        MatrixStep.Outcome plain = step.Run(method), uneven = (step with { Preferences = preferences }).Run(method);

        Close.Equal(plain.Weights.Zip(preferences, (weight, factor) => weight * factor), uneven.Weights);
        Close.Equal(plain.Heads.Zip(preferences, (weight, factor) => weight * factor), uneven.Heads);

        // The shared gradient of ntkmtl-log always has norm 1.
        Close.Equal(plain.Direction.Times(method == "ntkmtl-log" ? 1 : 3),
            (step with { Preferences = Vectors.Filled(preferences.Length, 3) }).Run(method).Direction, 1e-9);
    });

    [Theory]
    [ClassData(typeof(EveryMethod))]
    public void A_zero_loss_is_floored_and_a_negative_one_names_the_option(string method)
    {
        MatrixStep zero = new([2, 0], [[1, 2], [3, -1]]), negative = zero with { Losses = [2, -1] };
        if (method == "ntk-trace")
        {
            // It takes the root of a loss's size.
            Assert.Equal((zero with { Losses = [2, 1] }).Run(method).Direction, negative.Run(method).Direction);
            Assert.Equal([1, 1], zero.Run(method).Weights);
            return;
        }

        if (!EveryMethod.With("loss_offset").Contains(method))
        {
            Assert.Equal(zero.Run(method).Direction, negative.Run(method).Direction);
            return;
        }

        Assert.Contains("'losses[1]' is below 1e-12", zero.Run(method).Report.Note);
        Assert.Matches(@"'losses\[1\]'.*loss_offset", Assert.Throws<ArithmeticException>(() => negative.Run(method)).Message);
        Close.Equal((zero with { Losses = [5, 2] }).Run(method).Direction, negative.Run(method + ":loss_offset=3").Direction);
    }
}
