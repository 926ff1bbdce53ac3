using Ntkmtl.Control.MetaWorld;
using Ntkmtl.Control.MuJoCo;

namespace Ntkmtl.Control.Tests.MetaWorld;

public sealed class ShapingTests
{
    // At x margins beyond the radius, the long tail is 1 / (1 + 9x²) and the bell is 10^(-x²).
    [Theory]
    [InlineData(-1, 0.2, 1, 1)]
    [InlineData(0.05, 0.2, 1, 1)]
    [InlineData(0.15, 0.2, 4.0 / 13, 0.5623413252)]
    [InlineData(0.25, 0.2, 0.1, 0.1)]
    [InlineData(0.45, 0.2, 1.0 / 37, 1e-4)]
    [InlineData(0.05, 0, 1, 1)]
    [InlineData(0.06, 0, 0, 0)]
    public void Scores_fall_to_a_tenth_over_one_margin(double distance, double margin, double longTail, double gaussian)
    {
        Assert.Equal(longTail, Shaping.LongTail(distance, 0.05, margin), 1e-10);
        Assert.Equal(gaussian, Shaping.Gaussian(distance, 0.05, margin), 1e-10);
    }

    [Theory]
    [InlineData(0, 4.0 / 13)]
    [InlineData(2, 1)]
    [InlineData(5, 0.1)]
    public void An_interval_has_a_tail_on_both_sides(double value, double score) =>
        Assert.Equal(score, Shaping.LongTail(value, low: 1, high: 3, margin: 2), 1e-12);

    [Theory]
    [InlineData(0, 0, 0)]
    [InlineData(0, 1, 0)]
    [InlineData(1, 0.3, 0.3)]
    [InlineData(0.5, 0.25, 0.2)]
    public void Both_is_the_Hamacher_product(double a, double b, double product) =>
        Assert.Equal(product, Shaping.Both(a, b), 1e-12);

    [Theory]
    [InlineData(1, 3, 2, 0.5 * 0.25 * 0.25)]
    [InlineData(0, 3, 2, 0)]
    [InlineData(2, 0, 8, 1)]
    [InlineData(1, 5, 2, 1)]
    public void Only_the_inside_of_a_box_is_penalised(double x, double y, double z, double score) =>
        Assert.Equal(score, Shaping.ClearOf(new Vector(x, y, z), worst: new Vector(0, 4, 0), best: new Vector(2, 0, 8)));
}
