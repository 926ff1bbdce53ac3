namespace Ntkmtl.Tables.Cells;

/// <summary>The second pass over a column, which stores its cells once their kind and count are known.</summary>
internal abstract class ColumnBuilder(MissingValues missing) : CellSink(missing)
{
    public abstract Column Build(List<TableNote> notes);

    protected static T[] Filled<T>(int count, T value)
    {
        var values = GC.AllocateUninitializedArray<T>(count);
        Array.Fill(values, value);
        return values;
    }
}

/// <summary>Stores numbers or dates. Any other cell is missing: the first pass has already refused or reported it.</summary>
internal sealed class NumericBuilder(ColumnSpec spec, string? unit, int rows, MissingValues missing) : ColumnBuilder(missing)
{
    private readonly float[]? narrow = spec.Float64 == true ? null : Filled(rows, float.NaN);
    private readonly double[]? wide = spec.Float64 == true ? Filled(rows, double.NaN) : null;
    private readonly bool holdsDates = spec.Kind == ColumnKind.Date;
    private readonly DecimalMark mark = spec.Decimal ?? DecimalMark.Point;

    public override Column Build(List<TableNote> notes) =>
        narrow is null ? new NumericColumn(spec, wide!) : new NumericColumn(spec, narrow);

    protected override void OnText(ReadOnlySpan<char> text, RowPlace place)
    {
        if (holdsDates)
        {
            Store(DateText.Read(text).In(spec.DateOrder ?? DateOrder.Dmy), place);
        }
        else if (NumberText.Read(text) is var number && (number.Unit is null || number.Unit == unit))
        {
            Store(number.With(mark), place);
        }
    }

    protected override void OnNumber(double number, RowPlace place) => Store(holdsDates ? double.NaN : number, place);

    protected override void OnDate(double days, RowPlace place) => Store(holdsDates ? days : double.NaN, place);

    private void Store(double value, RowPlace place)
    {
        if (narrow is null)
        {
            wide![place.Row] = value;
        }
        else
        {
            narrow[place.Row] = (float)value;
        }
    }
}
