using Ntkmtl.Methods;
using Ntkmtl.Solvers;

namespace Ntkmtl.Runtime.Tests;

/// <summary>
/// Methods against values from a separate program. It follows the published formulas, and differentiates the objectives of
/// cosmos, pbi and ldc-mtl numerically.
/// </summary>
public sealed class WorkedValueTests : TorchTest
{
    private static readonly double[][] Losses = [[2, 0.5, 1.25], [1.5, 0.625, 1], [1.75, 0.25, 0.875], [1, 0.375, 0.9375]];

    private static readonly double[][] Gradients =
        [[1, 2, -1], [1.5, 1, 0], [-4, 0.5, 3], [0, 2.5, -2], [2, -3, 0.25], [1.25, 1.75, 0.5]];

    [Theory]
    [InlineData("fixed:weights=2/0/1e-3", 2, 0, 0.001)]
    [InlineData("cosmos", 0.35751128, 0.2382334, 0.34558349)]
    [InlineData("cosmos:weights=1/3/2,lambda=8", 2.4754283, -0.39610409, 1.7846515)]
    [InlineData("pbi", 0.74378784, 0.28986719, 0.69839578)]
    [InlineData("pbi:weights=1/3/2,theta=5", 4.0816318, -1.7729164, 2.4893874)]
    [InlineData("relobralo:rho=1", 0.81112601, 1.3362269, 0.85264706)]
    [InlineData("relobralo:alpha=0.75,temperature=0.5,rho=1", 0.74104359, 1.4939719, 0.76498448)]
    [InlineData("relobralo:alpha=0.75,temperature=0.5,rho=0", 0.70011964, 1.0224261, 1.2774543)]
    [InlineData("softadapt", 0.32136273, 0.34153155, 0.33710572)]
    [InlineData("softadapt:window=2,normalise=false", 0.31485311, 0.34364399, 0.34150291)]
    [InlineData("softadapt:beta=-2,window=3,normalise=false,loss_weighted=true", 0.60374571, 0.13829342, 0.25796087)]
    [InlineData("ldc-mtl", 0.29682426, 1.0834968, 0.3166135)]
    [InlineData("ldc-mtl:normalise=rescale,lr=0.1", 0.074891363, 0.40115353, 0.11979933)]
    [InlineData("ldc-mtl:normalise=none,lambda=0.2,lr=0.1", 0.46686499, 0.065827096, 0.46691534)]
    public void The_weights_after_four_steps_match(string method, double first, double second, double third)
    {
        using var weighter = TaskWeighter.Create(method);

        MatrixStep.Outcome[] steps = Array.ConvertAll(Losses, losses => new MatrixStep(losses, Gradients[..3]).Run(weighter));

        Close.Equal([first, second, third], steps[^1].Weights, 1e-6);
        Close.Equal([first, second, third], steps[^1].Heads, 1e-6);
    }

    [Theory]
    [InlineData("krum", 1.15, 0.85, -0.45)]
    [InlineData("krum:faulty=1,selected=1", 1, 2, -1)]
    [InlineData("krum:faulty=2,selected=3", 1.25, 1.5833333, -0.16666667)]
    [InlineData("trimmed-mean", 0.9375, 1.3125, -0.0625)]
    [InlineData("trimmed-mean:trim=2", 1.125, 1.375, 0.125)]
    public void The_direction_from_six_gradients_matches(string method, double x, double y, double z) =>
        Close.Equal([x, y, z], OfTasks(6).Run(method).Direction, 1e-7, 1e-12);

    [Theory]
    [InlineData("krum", 3, 1.25, 1.5, -0.5, null)]
    [InlineData("krum", 2, 1.25, 1.5, -0.5, "needs 3 gradients")]
    [InlineData("trimmed-mean", 3, 1, 1, 0, null)]
    [InlineData("trimmed-mean", 2, 1.25, 1.5, -0.5, "drops 0")]
    public void The_defaults_serve_few_tasks(string method, int tasks, double x, double y, double z, string? note)
    {
        MatrixStep.Outcome got = OfTasks(tasks).Run(method);

        Close.Equal([x, y, z], got.Direction, 1e-12, 1e-12);
        Assert.Matches(note ?? "^$", got.Report.Note ?? "");
    }

    [Theory]
    [InlineData("krum:faulty=1", "needs at least 4 tasks, but there are 3")]
    [InlineData("krum:selected=5", "needs at least 5 tasks, but there are 3")]
    [InlineData("trimmed-mean:trim=2", "needs at least 5 tasks, but there are 3")]
    [InlineData("fixed:weights=1/2", "has 2 numbers, but there are 3 tasks")]
    [InlineData("pbi:weights=1/2/3/4", "has 4 numbers, but there are 3 tasks")]
    public void An_option_that_the_tasks_cannot_meet_is_refused(string method, string message) =>
        Assert.Contains(message, Assert.Throws<ArgumentException>(() => OfTasks(3).Run(method)).Message);

    [Theory]
    [InlineData("krum:faulty=1")]
    [InlineData("trimmed-mean:trim=1")]
    public void A_batch_with_too_few_labelled_tasks_takes_the_mean(string method)
    {
        MatrixStep.Outcome got = new MatrixStep([1, 1, double.NaN, double.NaN], Gradients[..4]).Run(method);

        Close.Equal([1.25, 1.5, -0.5], got.Direction);
        Assert.Equal(NoteKind.SolverFallback, Assert.Single(got.Report.Notes).Kind);
    }

    [Fact]
    public void Given_weights_stay_with_their_tasks_and_are_copied()
    {
        double[] given = [2, 3, 5];
        using var weighter = new FixedWeighter { Weights = given };
        given[2] = 7;

        Assert.Equal([2, 0, 5], new MatrixStep([1, double.NaN, 1], Gradients[..3]).Run(weighter).Heads);
        Assert.Equal("fixed:weights=2/3/5", weighter.ToString());
    }

    [Fact]
    public void Ldc_mtl_keeps_its_penalty_however_long_positive_losses_lower_the_logits()
    {
        using var weighter = TaskWeighter.Create("ldc-mtl:normalise=none,lambda=0.2,lr=50");
        var step = new MatrixStep([2, 1], Gradients[..2]);

        MatrixStep.Outcome[] steps = [.. Enumerable.Range(0, 40).Select(_ => step.Run(weighter))];

        // Both σ rest at ½, and the gap adds ±λσ.
        Close.Equal([0.6, 0.4], steps[^1].Weights);
    }

    [Fact]
    public void The_length_of_the_ray_of_pbi_does_not_matter()
    {
        using PbiWeighter usual = new() { Weights = [1, 3, 2] }, vast = new() { Weights = [1e200, 3e200, 2e200] };
        var step = new MatrixStep(Losses[0], Gradients[..3]);

        Close.Equal(step.Run(usual).Weights, step.Run(vast).Weights);
    }

    [Fact]
    public void A_list_with_commas_is_told_of_slashes() =>
        Assert.Contains("1/0.5/2", Assert.Throws<ArgumentException>(() => TaskWeighter.Create("fixed:weights=1,2")).Message);

    [Fact]
    public void Ldc_mtl_measures_its_logarithms_from_the_start_of_each_epoch()
    {
        using var weighter = new LdcMtlWeighter();
        new MatrixStep(Losses[0], Gradients[..3]).Run(weighter);
        weighter.EndEpoch();

        // No gaps yet, and equal σ.
        Close.Equal([1 / 4.5, 1 / 1.875, 1 / 3.0], new MatrixStep(Losses[1], Gradients[..3]).Run(weighter).Weights);
    }

    [Theory]
    [InlineData("mgda:smoothing=0.75", 1)]
    [InlineData("mgda:smoothing=0.75,every=2", 2)]
    public void Smoothing_averages_the_weights_each_time_they_are_found(string method, int stride)
    {
        // For orthogonal gradients, mgda's weights are in proportion to the inverse squared norms: 0.8 and 0.2 here.
        MatrixStep first = new([1, 1], [[1, 0], [0, 2]]), later = new([1, 1], [[2, 0], [0, 1]]);
        using var weighter = TaskWeighter.Create(method);

        MatrixStep.Outcome[] steps = [.. Enumerable.Range(0, 5).Select(step => (step == 0 ? first : later).Run(weighter))];

        Close.Equal([0.8, 0.2], steps[0].Weights);
        Close.Equal([0.65, 0.35], steps[stride].Weights);
        Close.Equal([0.5375, 0.4625], steps[2 * stride].Weights);
        Assert.Equal([1, 1], steps[^1].Heads);
    }

    [Fact]
    public void Smoothed_ntk_weights_reach_the_gradient()
    {
        using var weighter = TaskWeighter.Create("ntkmtl:smoothing=0.5");
        new MatrixStep([1, 1], [[1, 0], [0, 7]]).Run(weighter);

        // Both steps have a mean eigenvalue of 25, so the weights are (5, 5/7) and then (5/7, 5).
        Close.Equal([20, 20.0 / 7], new MatrixStep([1, 1], [[7, 0], [0, 1]]).Run(weighter).Direction);
    }

    private static MatrixStep OfTasks(int count) => new(Vectors.Filled(count, 1), Gradients[..count]);
}
