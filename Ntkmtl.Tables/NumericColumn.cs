using System.Globalization;
using Ntkmtl.Tables.Cells;

namespace Ntkmtl.Tables;

/// <summary>
/// Numbers, times as hours, or dates as days since 1970-01-01. Storage is float32, or float64 where float32 would blur
/// the values (timestamps, long ids), so subtract the mean before narrowing a value to float.
/// </summary>
internal sealed class NumericColumn : Column
{
    private readonly float[]? narrow;
    private readonly double[]? wide;

    public NumericColumn(ColumnSpec spec, float[] values) : base(spec) => narrow = values;

    public NumericColumn(ColumnSpec spec, double[] values) : base(spec) => wide = values;

    public override int Count => narrow?.Length ?? wide!.Length;

    /// <summary>A finite value, or NaN where it is missing.</summary>
    public double this[int row] => narrow is null ? wide![row] : narrow[row];

    /// <summary>A number's text as a class label: "1" for 1, 1.0 and +1, and "0.1" for 0.1 in either storage.</summary>
    public static string Label(double value) =>
        double.IsInteger(value) || (float)value != value
            ? (value + 0.0).ToString(CultureInfo.InvariantCulture)
            : ((float)value).ToString(CultureInfo.InvariantCulture);

    public override bool IsMissing(int row) => double.IsNaN(this[row]);

    /// <summary>The different values in ascending order, or null when there are more than <paramref name="atMost"/>.</summary>
    public double[]? DistinctValues(int atMost)
    {
        var seen = new HashSet<double>();
        for (var row = 0; row < Count; row++)
        {
            if (!IsMissing(row) && seen.Add(this[row]) && seen.Count > atMost)
            {
                return null;
            }
        }

        return [.. seen.Order()];
    }

    public override CategoricalColumn AsCategories()
    {
        var values = DistinctValues(TableLimits.Default.Categories) ?? throw new TableException(
            $"Column '{Name}' has too many different values to serve as classes. Use it as a number.");
        var codes = new int[Count];
        for (var row = 0; row < codes.Length; row++)
        {
            codes[row] = IsMissing(row) ? -1 : Array.BinarySearch(values, this[row]);
        }

        return new CategoricalColumn(Spec, codes, [.. values.Select(Show)]);
    }

    /// <summary>A value of this column as a number, a date or a time.</summary>
    public string Show(double value) => Kind switch
    {
        ColumnKind.Date => DateText.Label(value),
        ColumnKind.Time => ClockText.Label(value),
        _ => Label(value),
    };
}
