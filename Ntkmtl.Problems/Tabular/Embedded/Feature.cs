using Ntkmtl.Tables;

namespace Ntkmtl.Problems.Tabular.Embedded;

/// <summary>What is taken from a number, from a date's days since 1970-01-01, or from a time's hours.</summary>
internal enum FeaturePart
{
    Value,

    /// <summary>1 where the cell is empty, and otherwise 0.</summary>
    Missing,

    /// <summary>From 0 for Monday to 6.</summary>
    Weekday,

    DayOfMonth,

    /// <summary>The share of the year that has passed, in years of the mean length.</summary>
    Season,

    SeasonSine,
    SeasonCosine,

    /// <summary>A date's hours since midnight.</summary>
    Hour,

    HourSine,
    HourCosine,
}

/// <summary>One number that the network gets from a column: a part of the cell, less the centre, over the scale.</summary>
/// <param name="Part">The part.</param>
/// <param name="Centre">The training rows' median.</param>
/// <param name="Scale">The distance between their quartiles.</param>
/// <param name="IsEmbedded">Whether the network learns curves of it, which is of no use for two values or a wave.</param>
internal sealed record Feature(FeaturePart Part, double Centre, double Scale, bool IsEmbedded)
{
    /// <summary>A scaled value z becomes z / √(1 + (z / Bound)²), which keeps the order of outliers and takes their force.</summary>
    public const double Bound = 3;

    /// <summary>A scaled value is first held within this, so that its square is finite.</summary>
    public const double Farthest = 1e6;

    public const double DaysInYear = 365.2425;

    // The calendar repeats itself after 400 years.
    private const int DaysInCycle = 146_097;

    public static IEnumerable<FeaturePart> PartsOf(ColumnKind kind) => kind switch
    {
        ColumnKind.Date => Enum.GetValues<FeaturePart>(),
        ColumnKind.Time => [FeaturePart.Value, FeaturePart.Missing, FeaturePart.HourSine, FeaturePart.HourCosine],
        _ => [FeaturePart.Value, FeaturePart.Missing],
    };

    /// <summary>Scales a part by these training cells, or gives null if it never varies.</summary>
    public static Feature? Fit(FeaturePart part, ColumnKind kind, double[] cells)
    {
        double[] sorted = [.. cells.Select(cell => Extract(part, kind, cell)).Where(value => !double.IsNaN(value))];
        Array.Sort(sorted);
        if (sorted.Length == 0 || sorted[0] == sorted[^1])
        {
            return null;
        }

        if (part is FeaturePart.SeasonSine or FeaturePart.SeasonCosine or FeaturePart.HourSine or FeaturePart.HourCosine)
        {
            return new Feature(part, 0, 1, IsEmbedded: false);
        }

        // Where most cells are equal, the quartiles meet, and the others' usual distance from them takes their place.
        double centre = sorted[sorted.Length / 2];
        double[] distances = [.. sorted.Where(value => value != centre).Select(value => Math.Abs(value - centre)).Order()];
        double scale = Math.Max(sorted[3 * sorted.Length / 4] - sorted[sorted.Length / 4], distances[(distances.Length - 1) / 2]);
        bool hasThreeValues = sorted.Any(value => value != sorted[0] && value != sorted[^1]);
        return new Feature(part, centre, Math.Min(scale, double.MaxValue), hasThreeValues);
    }

    /// <summary>What the network gets, which is 0 for a part of an empty cell.</summary>
    public float Encode(ColumnKind kind, double cell)
    {
        double scaled = Math.Clamp((Extract(Part, kind, cell) - Centre) / Scale, -Farthest, Farthest);
        return double.IsNaN(scaled) ? 0 : (float)(scaled / Math.Sqrt(1 + (scaled * scaled / (Bound * Bound))));
    }

    private static double Extract(FeaturePart part, ColumnKind kind, double cell) => part switch
    {
        FeaturePart.Missing => double.IsNaN(cell) ? 1 : 0,
        _ when part == FeaturePart.Value || double.IsNaN(cell) => cell,
        FeaturePart.Weekday => Remainder(Math.Floor(cell) + 3, 7),
        FeaturePart.DayOfMonth => DateTime.UnixEpoch.AddDays(Remainder(Math.Floor(cell), DaysInCycle)).Day,
        FeaturePart.Season => Remainder(cell / DaysInYear, 1),
        FeaturePart.SeasonSine => Math.Sin(Math.Tau * Remainder(cell / DaysInYear, 1)),
        FeaturePart.SeasonCosine => Math.Cos(Math.Tau * Remainder(cell / DaysInYear, 1)),
        FeaturePart.Hour => 24 * ShareOfDay(kind, cell),
        FeaturePart.HourSine => Math.Sin(Math.Tau * ShareOfDay(kind, cell)),
        _ => Math.Cos(Math.Tau * ShareOfDay(kind, cell)),
    };

    private static double ShareOfDay(ColumnKind kind, double cell) => Remainder(kind == ColumnKind.Time ? cell / 24 : cell, 1);

    private static double Remainder(double value, double divisor) => value - (divisor * Math.Floor(value / divisor));
}
