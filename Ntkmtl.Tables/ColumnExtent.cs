namespace Ntkmtl.Tables;

/// <summary>The gaps of a column, and the ends of its range if it has one.</summary>
internal readonly record struct ColumnExtent(int Gaps, RangeEnd Low, RangeEnd High)
{
    public static ColumnExtent Of(Column column)
    {
        if (column is not NumericColumn numbers)
        {
            return new(column.AsCategories().Codes.Count(-1), default, default);
        }

        // The high end is the low end of the negated values.
        RangeEnd low = RangeEnd.Unseen, negatedHigh = RangeEnd.Unseen;
        var gaps = 0;
        for (int row = 0, rows = numbers.Count; row < rows; row++)
        {
            var value = numbers[row];
            gaps += double.IsNaN(value) ? 1 : 0;
            if (value < low.Next)
            {
                low = low.LoweredTo(value);
            }

            if (-value < negatedHigh.Next)
            {
                negatedHigh = negatedHigh.LoweredTo(-value);
            }
        }

        return new(gaps, low, new(-negatedHigh.Value, negatedHigh.Count, -negatedHigh.Next));
    }
}

/// <summary>The least or greatest value, how often it occurs, and the nearest other value, which is infinite if none.</summary>
internal readonly record struct RangeEnd(double Value, int Count, double Next)
{
    public static RangeEnd Unseen => new(double.PositiveInfinity, 0, double.PositiveInfinity);

    /// <summary>The low end after a value below <see cref="Next"/>.</summary>
    public RangeEnd LoweredTo(double value)
    {
        if (value < Value)
        {
            return new(value, 1, Value);
        }

        return value == Value ? this with { Count = Count + 1 } : this with { Next = value };
    }
}
