using System.Text.Json;
using Ntkmtl.Training.Metrics;

namespace Ntkmtl.Training.Tests.Metrics;

public sealed class ScoreTests
{
    private static readonly JsonElement PaperTables = JsonDocument
        .Parse(File.ReadAllText(Repository.File("tests/Ntkmtl.Training.Tests/Fixtures/paper-tables.json")))
            .RootElement.GetProperty("tables");

    private static readonly Metric[] Mixed = [MeanAbsoluteError.Metric, MeanAbsoluteError.Metric, Accuracy.Metric];

    [Theory]
    [InlineData("nyuv2")]
    [InlineData("cityscapes")]
    [InlineData("qm9")]
    public void Delta_m_and_mean_rank_reproduce_the_papers_tables(string name)
    {
        JsonElement table = PaperTables.GetProperty(name);
        Metric[] metrics =
            [.. table.GetProperty("higher_is_better").EnumerateArray().Select(higher => new Metric("", higher.GetBoolean()))];
        JsonElement[] rows = [.. table.GetProperty("rows").EnumerateArray()];
        double[][] values = [.. rows.Select(row => row.GetProperty("values").Deserialize<double[]>()!)];

        double[] ranks = Scores.MeanRanks(metrics, values);

        Assert.All(rows, (row, index) =>
        {
            double delta = Scores.DeltaM(metrics, values[index], table.GetProperty("stl").Deserialize<double[]>()!);
            Assert.Equal(row.GetProperty("recomputed_delta_m").GetDouble(), delta, 1e-6);
            Assert.Equal(row.GetProperty("recomputed_mean_rank").GetProperty("average").GetDouble(), ranks[index], 1e-6);
        });
    }

    [Fact]
    public void Validation_weighs_a_relative_gain_alike_in_every_metric()
    {
        double before = Scores.Validation(Mixed, [1000, 0.001, 0.4]);

        Assert.All(
            new double[][] { [500, 0.001, 0.4], [1000, 0.0005, 0.4], [1000, 0.001, 0.8] },
            values => Assert.Equal(Math.Log(2) / 3, before - Scores.Validation(Mixed, values), 1e-12));
        Assert.True(Scores.Validation(Mixed, [1000, 0.001, 0]) > before);
    }

    [Fact]
    public void Undefined_metrics_are_left_out()
    {
        Assert.Equal(10, Scores.DeltaM(Mixed, [11, 1, double.NaN], [10, 0, double.NaN]), 1e-12);
        Assert.Equal([1.25, 1.75], Scores.MeanRanks(Mixed, [[1, 2, double.NaN], [2, 2, double.NaN]]));
    }
}
