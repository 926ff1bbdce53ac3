namespace Ntkmtl.Tables.Cells;

/// <summary>Stores numbers, dates or times. Any other cell is missing.</summary>
internal sealed class NumericBuilder(ColumnSpec spec, int rows, MissingValues missing, bool firstRules) : ColumnBuilder(missing)
{
    private readonly float[]? narrow = spec.Float64 == true ? null : Filled(rows, float.NaN);
    private readonly double[]? wide = spec.Float64 == true ? Filled(rows, double.NaN) : null;
    private readonly ColumnKind kind = spec.Kind;
    private readonly DecimalMark mark = spec.Decimal ?? DecimalMark.Point;

    /// <summary>Gets the lines of cells that do not fit. Without it, the first pass has refused or reported them.</summary>
    public ISet<int>? BadLines { get; init; }

    public override Column Build() => narrow is null ? new NumericColumn(spec, wide!) : new NumericColumn(spec, narrow);

    protected override void OnText(ReadOnlySpan<char> text, RowPlace place)
    {
        var value = kind switch
        {
            ColumnKind.Date => DateText.Read(text).In(spec.DateOrder ?? DateOrder.Dmy),
            ColumnKind.Time => ClockText.Read(text),
            _ => ReadNumber(text),
        };
        if (!double.IsNaN(value) || !Missing.IsPlaceholder(text))
        {
            Store(value, place, fits: !double.IsNaN(value));
        }
    }

    protected override void OnNumber(double number, RowPlace place) => Store(number, place, fits: kind == ColumnKind.Numeric);

    protected override void OnDate(double days, RowPlace place) => Store(days, place, fits: kind == ColumnKind.Date);

    protected override void OnTime(double hours, RowPlace place) => Store(hours, place, fits: kind == ColumnKind.Time);

    protected override void OnQuantity(Quantity quantity, RowPlace place) =>
        Store(quantity.Value, place, fits: quantity.Unit == spec.Unit);

    private double ReadNumber(ReadOnlySpan<char> text)
    {
        var number = NumberText.Read(text);
        if (!number.IsNumber && !firstRules && JoinedUnits.Read(text) is { } joined)
        {
            number = joined;
        }

        return number.Unit is null || number.Unit == spec.Unit ? number.With(mark) : double.NaN;
    }

    private void Store(double value, RowPlace place, bool fits)
    {
        if (!fits)
        {
            BadLines?.Add(place.Line);
        }
        else if (narrow is null)
        {
            wide![place.Row] = value;
        }
        else
        {
            narrow[place.Row] = (float)value;
        }
    }
}
