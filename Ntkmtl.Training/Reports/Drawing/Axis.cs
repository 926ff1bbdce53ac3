using System.Globalization;

namespace Ntkmtl.Training.Reports.Drawing;

/// <summary>A range with round ticks. The ends of a logarithmic one are exponents of 10.</summary>
internal sealed record Axis(double Low, double High, bool Logarithmic, IReadOnlyList<double> Ticks)
{
    private const int WantedTicks = 4;
    private const double RatioForLogarithm = 20;

    /// <summary>An axis for counts, from 0 or 1.</summary>
    public static Axis Counting(int first, int last)
    {
        double step = Math.Max(1, RoundStep(Math.Max(1, last - first)));
        return new Axis(first, Math.Max(last, first + 1), false, Multiples(step, first, last));
    }

    /// <summary>An axis for these values, which is logarithmic where they are all positive and far apart.</summary>
    public static Axis Around(IEnumerable<double> values)
    {
        double[] finite = [.. values.Where(double.IsFinite).DefaultIfEmpty(0)];
        double low = finite.Min(), high = finite.Max();
        if (low > 0 && high / low > RatioForLogarithm)
        {
            (low, high) = (Math.Floor(Math.Log10(low)), Math.Ceiling(Math.Log10(high)));
            double decades = Math.Ceiling((high - low) / (WantedTicks + 2));
            return new Axis(low, high, true, [.. Multiples(decades, low, high).Select(exponent => Math.Pow(10, exponent))]);
        }

        if (high - low <= 0.01 * Math.Abs(high))
        {
            double margin = high == 0 ? 1 : Math.Abs(high) / 2;
            (low, high) = (low - margin, high + margin);
        }

        double step = RoundStep(high - low);
        (low, high) = (Math.Floor(low / step) * step, Math.Ceiling(high / step) * step);
        return new Axis(low, high, false, Multiples(step, low, high));
    }

    public static string Label(double tick) =>
        (tick + 0.0)
            .ToString(Math.Abs(tick) is >= 1e5 or (> 0 and < 1e-3) ? "0.###e0" : "0.######", CultureInfo.InvariantCulture);

    /// <summary>Where a value lies, from 0 at the low end to 1 at the high one.</summary>
    public double Share(double value) => ((Logarithmic ? Math.Log10(value) : value) - Low) / (High - Low);

    private static double RoundStep(double range)
    {
        double power = Math.Pow(10, Math.Floor(Math.Log10(range / WantedTicks)));
        return power * (range / WantedTicks / power) switch { <= 1 => 1, <= 2 => 2, <= 5 => 5, _ => 10 };
    }

    private static double[] Multiples(double step, double low, double high)
    {
        double first = Math.Ceiling((low / step) - 1e-9), last = Math.Floor((high / step) + 1e-9);
        return [.. Enumerable.Range(0, (int)(last - first) + 1).Select(i => (first + i) * step)];
    }
}
