using Ntkmtl.Onnx.Graph;
using Ntkmtl.Problems.Tabular.Embedded;

namespace Ntkmtl.Problems.Export;

/// <summary>Each <see cref="FeaturePart"/> of cells that are not missing, from double to double.</summary>
internal static class CalendarParts
{
    private const long DaysIn400Years = 146_097, DaysIn100Years = 36_524, DaysIn4PlainYears = 1460;

    /// <summary>From 0000-03-01 to 1970-01-01.</summary>
    private const long DaysBeforeEpoch = 719_468;

    public static Node Extract(FeaturePart part, Node cells, bool isTime)
    {
        Node season = Fraction(cells / Node.Scalar(Feature.DaysInYear));
        Node shareOfDay = Fraction(isTime ? cells / Node.Scalar(24.0) : cells);
        return part switch
        {
            FeaturePart.Value => cells,
            FeaturePart.Weekday => (Floor(cells) + Whole(3)).Then("Mod", Whole(7)).Cast(ElementType.Double),
            FeaturePart.DayOfMonth => DayOfMonth(Floor(cells)).Cast(ElementType.Double),
            FeaturePart.Season => season,
            FeaturePart.SeasonSine => Wave("Sin", season),
            FeaturePart.SeasonCosine => Wave("Cos", season),
            FeaturePart.Hour => Node.Scalar(24.0) * shareOfDay,
            FeaturePart.HourSine => Wave("Sin", shareOfDay),
            FeaturePart.HourCosine => Wave("Cos", shareOfDay),
            _ => throw new NotSupportedException($"The part {part} of a column cannot be exported."),
        };
    }

    private static Node Whole(long value) => Node.Scalar(value);

    // Not every ONNX Runtime has Floor, Sin and Cos for double. A cast rounds towards zero, which is one too high below it.
    private static Node Floor(Node values)
    {
        Node truncated = values.Cast(ElementType.Int64);
        return truncated - truncated.Cast(ElementType.Double).Then("Greater", values).Cast(ElementType.Int64);
    }

    private static Node Fraction(Node values) => values - Floor(values).Cast(ElementType.Double);

    private static Node Wave(string function, Node turns) =>
        (turns * Node.Scalar(Math.Tau)).Cast(ElementType.Float).Then(function).Cast(ElementType.Double);

    // In years that start in March, the leap day comes last, and every five months have 153 days (Hinnant's method).
    private static Node DayOfMonth(Node days)
    {
        Node ofCycle = (days + Whole(DaysBeforeEpoch)).Then("Mod", Whole(DaysIn400Years));
        Node leapDays =
            (ofCycle / Whole(DaysIn4PlainYears)) - (ofCycle / Whole(DaysIn100Years)) + (ofCycle / Whole(DaysIn400Years - 1));
        Node year = (ofCycle - leapDays) / Whole(365);
        Node ofYear = ofCycle - ((Whole(365) * year) + (year / Whole(4)) - (year / Whole(100)));
        Node month = ((Whole(5) * ofYear) + Whole(2)) / Whole(153);
        return ofYear - (((Whole(153) * month) + Whole(2)) / Whole(5)) + Whole(1);
    }
}
