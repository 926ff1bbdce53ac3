using Ntkmtl.Models.Embedded;
using Ntkmtl.Problems.Fitting;
using Ntkmtl.Problems.Tabular;
using Ntkmtl.Problems.Tabular.Embedded;
using Ntkmtl.Tables;
using Ntkmtl.Training.Metrics;
using static TorchSharp.torch;

namespace Ntkmtl.Cli.Tests.Problems;

/// <summary>What the network with embeddings sees of a cell, and its parts.</summary>
public sealed class FeatureTests
{
    [Theory]
    [InlineData("2024-02-29T18:30:00", 3, 29, 18.5)]
    [InlineData("1969-12-28T06:00:00", 6, 28, 6)]
    [InlineData("1500-03-01T00:00:00", 3, 1, 0)]
    public void A_date_gives_its_calendar_parts(string date, int weekday, int day, double hour)
    {
        double days = (DateTime.Parse(date, System.Globalization.CultureInfo.InvariantCulture) - DateTime.UnixEpoch).TotalDays;
        float Offset(FeaturePart part, double expected) => new Feature(part, expected, 1, true).Encode(ColumnKind.Date, days);

        Assert.Equal(0, Offset(FeaturePart.Weekday, weekday));
        Assert.Equal(0, Offset(FeaturePart.DayOfMonth, day));
        Assert.Equal(0, Offset(FeaturePart.Hour, hour), tolerance: 1e-6);
        Assert.Equal(0, Offset(FeaturePart.HourSine, Math.Sin(Math.Tau * hour / 24)), tolerance: 1e-6);
    }

    [Fact]
    public void One_wild_value_neither_moves_the_scale_nor_passes_the_bound()
    {
        Feature feature = Feature.Fit(FeaturePart.Value, ColumnKind.Numeric, [1, 2, 3, 4, 5, 6, 7, 1e300, double.NaN])!;

        Assert.Equal((5, 4), (feature.Centre, feature.Scale));
        Assert.Equal(1 / Math.Sqrt(1 + (1 / 9.0)), feature.Encode(ColumnKind.Numeric, 9), tolerance: 1e-6);
        Assert.Equal([3, -3, 0], new[] { 1e300, -1e308, double.NaN }.Select(cell => feature.Encode(ColumnKind.Numeric, cell)));
    }

    [Fact]
    public void A_column_that_is_mostly_zero_is_scaled_by_its_other_values()
    {
        Assert.Equal(200, Feature.Fit(FeaturePart.Value, ColumnKind.Numeric, [.. new double[97], 100, 200, 99_999])!.Scale);
        Assert.Null(Feature.Fit(FeaturePart.Value, ColumnKind.Numeric, [4, 4, double.NaN]));
    }

    [Theory]
    [InlineData(new[] { 0.0, 0, 0, 5, 100, 100, 100 }, 0, 100)]
    [InlineData(new[] { 2.0, 3, 5, 8 }, 0, double.NaN)]
    [InlineData(new[] { -2.0, 3, 5, 8 }, double.NaN, double.NaN)]
    public void Answers_are_held_only_by_a_limit_that_the_data_shows(double[] values, double least, double greatest)
    {
        var column = new NumericColumn(new ColumnSpec("y", ColumnKind.Numeric), values);
        var target = TargetEncoding.Of(new TableTarget(column, TargetKind.Regression), new Scaling(1, 2));

        double[] limits = RobustTargets.Limits(target, column, [.. Enumerable.Range(0, values.Length)]);

        Assert.Equal([least, greatest], limits.Select(target.Value));
    }

    [Theory]
    [InlineData(64)]
    [InlineData(5000)]
    public void Dropout_leaves_out_its_share_and_keeps_the_mean(int rows)
    {
        using var scope = NewDisposeScope();
        using var generator = new Generator(seed: 3);
        using var dropout = new PooledDropout(0.25, generator);
        Tensor input = ones(rows, 100), first = dropout.call(input), second = dropout.call(input);

        Assert.Equal(1, first.mean().Doubles()[0], tolerance: 0.03);
        Assert.Equal(0.25 * 0.25, (first.eq(0) & second.eq(0)).Doubles().Average(), tolerance: 0.015);
        dropout.eval();
        Assert.Equal(input, dropout.call(input));
    }

    [Fact]
    public void Flat_weights_take_the_same_steps_as_separate_ones()
    {
        using var scope = NewDisposeScope();
        TorchSharp.Modules.Sequential Network()
        {
            manual_seed(1);
            return nn.Sequential(nn.Linear(3, 5), nn.Tanh(), nn.Linear(5, 1));
        }

        var (plain, flattened) = (Network(), Network());
        var flat = new FlatWeights(flattened);
        using optim.Optimizer ofPlain = optim.AdamW(plain.parameters(), 0.1), ofFlat = optim.AdamW([flat.Values], 0.1);
        Tensor rows = randn(8, 3), before = plain.call(rows);
        for (int step = 0; step < 3; step++)
        {
            plain.zero_grad();
            plain.call(rows).square().sum().backward();
            ofPlain.step();
            flattened.call(rows).square().sum().backward();
            flat.GatherGradients();
            ofFlat.step();
        }

        Assert.False(before.allclose(plain.call(rows)));
        Assert.True(flattened.call(rows).allclose(plain.call(rows), atol: 1e-5));
    }
}
