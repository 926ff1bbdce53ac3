using Ntkmtl.Problems.Tabular;
using Ntkmtl.Tables;

namespace Ntkmtl.Problems.Fitting;

/// <summary>Scales and limits for numeric targets, which a few wild values do not upset.</summary>
internal static class RobustTargets
{
    /// <summary>A label is held within so many units of the centre. The absolute error's gradient stays the same.</summary>
    public const double Farthest = 1000;

    private const int FewestAtLimit = 3;

    /// <summary>The median, and the standard deviation unless outliers have blown that up.</summary>
    public static Scaling Scale(NumericColumn column, int[] rows)
    {
        double[] sorted = Sorted(column, rows);
        double median = sorted[sorted.Length / 2];
        double[] distances = [.. sorted.Select(value => Math.Abs(value - median)).Where(distance => distance > 0).Order()];
        double usual = distances.Length == 0 ? 0 : distances[(int)(0.9 * (distances.Length - 1))];
        return new Scaling(median, Math.Min(Scaling.Fit(column, rows).Deviation, 3 * usual));
    }

    /// <summary>
    /// The least and the greatest output, or NaN. An end of the range holds if several rows sit on it, as at 0% or 100%.
    /// Otherwise only the sign is kept, so that a trend can go on.
    /// </summary>
    public static double[] Limits(TargetEncoding target, Column column, int[] rows)
    {
        if (column is not NumericColumn numbers)
        {
            return [double.NaN, double.NaN];
        }

        double[] sorted = Sorted(numbers, rows);
        int several = Math.Min(sorted.Length, Math.Max(FewestAtLimit, sorted.Length / 200));
        double least = sorted[several - 1] == sorted[0] ? sorted[0] : sorted[0] >= 0 ? 0 : double.NaN;
        double greatest = sorted[^several] == sorted[^1] ? sorted[^1] : sorted[^1] <= 0 ? 0 : double.NaN;
        return [Output(target, least, inward: 1), Output(target, greatest, inward: -1)];
    }

    /// <summary>The nearest output in float32 that does not pass a limit, or NaN if there is none.</summary>
    private static double Output(TargetEncoding target, double limit, int inward)
    {
        double exact = (limit - target.Scaling.Mean) / target.Scaling.Deviation;
        float near = (float)exact;
        float within = inward * (near - exact) >= 0 ? near : inward > 0 ? MathF.BitIncrement(near) : MathF.BitDecrement(near);
        return float.IsFinite(near) ? within : double.NaN;
    }

    private static double[] Sorted(NumericColumn column, int[] rows)
    {
        double[] values = [.. rows.Select(row => column[row]).Where(value => !double.IsNaN(value))];
        Array.Sort(values);
        return values;
    }
}
