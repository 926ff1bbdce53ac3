using System.Text.RegularExpressions;

namespace Ntkmtl.Tables;

/// <summary>Finds numbers such as -999 that stand for a missing value: they look like a code, and lie apart.</summary>
internal static partial class Sentinels
{
    public static TableNote? Describe(IEnumerable<(Column Column, ColumnExtent Extent)> columns)
    {
        var found = (
            from each in columns
            where each.Column.Kind == ColumnKind.Numeric
            from value in In(each.Extent)
            select (each.Column.Name, Value: NumericColumn.Label(value))).ToList();
        if (found.Count == 0)
        {
            return null;
        }

        var values = found.Select(each => each.Value).Distinct().ToList();
        var verb = values.Count == 1 ? "lies" : "lie";
        return TableNote.Warning(
            found.Select(each => each.Name),
            $"{string.Join(" and ", values)} {verb} far from the other values of "
            + $"{Names.List([.. found.Select(each => each.Name).Distinct()])}, and would be learned as written. "
            + $"If that means missing, use {TableSetting.Missing} {string.Join(',', values)}.");
    }

    private static IEnumerable<double> In(ColumnExtent extent)
    {
        var (low, high) = (extent.Low, extent.High);
        var restAbove = (IsNines(high.Value) && high.Next > low.Next ? high.Next : high.Value) - low.Next;
        var isLowCode = IsNines(low.Value) || IsHuge(low.Value) || (NegativeCode().IsMatch(Text(low.Value)) && low.Count > 1);

        // In a column of amounts the only negative value stands out, however wide the range is.
        var isOnlyNegative = low.Count > 1 && low.Next >= 0 && (low.Value <= -99 || (low.Next >= 2 && restAbove > 10));
        var isLow = low.Value < 0 && isLowCode && restAbove > 0 && (isOnlyNegative || IsApart(low, restAbove));
        if (isLow)
        {
            yield return low.Value;
        }

        var restBelow = high.Next - (isLow ? low.Next : low.Value);
        if (high.Value > 9 && (IsNines(high.Value) || IsHuge(high.Value)) && restBelow > 0 && IsApart(high, restBelow))
        {
            yield return high.Value;
        }
    }

    // A single cell needs more distance, for it may be an outlier.
    private static bool IsApart(RangeEnd end, double rangeOfRest) =>
        Math.Abs(end.Value - end.Next) > (end.Count > 1 ? 2 : 10) * rangeOfRest;

    private static string Text(double value) => NumericColumn.Label(value);

    private static bool IsNines(double value) => Nines().IsMatch(Text(value));

    private static bool IsHuge(double value) => double.IsFinite(value) && Math.Abs(value) >= 1e20;

    // With the limits of 16-bit and 32-bit numbers.
    [GeneratedRegex(@"^-?(9+(\.9+|\.25)?|9{2,}[678]|3276[78]|65535|214748364[78])$")]
    private static partial Regex Nines();

    // Such as -1, -200 and -888.
    [GeneratedRegex(@"^-([1-9])(0*|\1*)$")]
    private static partial Regex NegativeCode();
}
