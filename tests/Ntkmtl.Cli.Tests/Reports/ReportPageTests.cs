using System.Globalization;
using System.Text.RegularExpressions;
using Ntkmtl.Training.Reports;
using Ntkmtl.Training.Reports.Drawing;

namespace Ntkmtl.Cli.Tests.Reports;

public sealed class ReportPageTests
{
    [Fact]
    public void The_sentences_follow_from_the_numbers()
    {
        // The eigenvalues are 1, 10, 100 and 1,000, so ls pulls by 1, 3.16, 10 and 31.6, and the other method evenly.
        ReportData report = SyntheticReport.Create(["a", "b", "c", "d"], methods: 2);
        const string Even = "method-1:exponent=0.5,scale=authors";

        Assert.Equal(
            [
                $"{Even} has the lowest Δm%, -5.00, and beats single-task training on 4 of 4 tasks. " +
                    "One seed cannot tell close methods apart.",
                "Before any weighting, the NTK eigenvalue of d is typically 1,000 times that of a, in the run of ls.",
                $"Under {Even}, no task dominates: the largest share of the pull on the shared layers is 25% " +
                    "(an even share is 25%). None is starved: the smallest share is 25%.",
                "Under ls, d dominates, with 69.1% of the pull on the shared layers (an even share is 25%). " +
                    "a is starved, with 2.2%, and ends 35.0% worse than its single-task model.",
                "The affinities suggest 2 groups: a, c; b, d.",
            ],
            Findings.All(report).Select(sentence => Regex.Replace(sentence.ToString(), "<.*?>", "").Replace('\n', ' ')));
    }

    [Fact]
    public void The_page_is_the_same_in_every_culture()
    {
        ReportData report = SyntheticReport.Create(["a", "b", "c"], methods: 2);
        string invariant = ReportPage.Html(report);
        CultureInfo before = CultureInfo.CurrentCulture, commas = (CultureInfo)CultureInfo.InvariantCulture.Clone();
        (commas.NumberFormat.NumberDecimalSeparator, commas.NumberFormat.NegativeSign) = (",", "~");
        CultureInfo.CurrentCulture = commas;
        try
        {
            Assert.Equal(invariant, ReportPage.Html(report));
        }
        finally
        {
            CultureInfo.CurrentCulture = before;
        }
    }

    [Theory]
    [InlineData(0, 0)]
    [InlineData(1, 1)]
    [InlineData(-3, 0.2)]
    [InlineData(0.001, 0.0011)]
    [InlineData(1e-30, 1e30)]
    [InlineData(0, 1e12)]
    [InlineData(double.NaN, 7)]
    public void An_axis_holds_its_values_with_a_few_distinct_ticks(double low, double high)
    {
        var axis = Axis.Around([low, high]);

        Assert.All(new[] { low, high }.Where(double.IsFinite)
            .Concat(axis.Ticks), value => Assert.InRange(axis.Share(value), -1e-9, 1 + 1e-9));
        Assert.InRange(axis.Ticks.Count, 2, 7);
        Assert.Distinct(axis.Ticks.Select(Axis.Label));
    }
}
