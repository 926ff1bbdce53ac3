namespace Ntkmtl.Tables.Cells;

/// <summary>The second pass over a column, which stores its cells once their kind and count are known.</summary>
internal abstract class ColumnBuilder(MissingValues missing) : CellSink(missing)
{
    public abstract Column Build();

    protected static T[] Filled<T>(int count, T value)
    {
        var values = GC.AllocateUninitializedArray<T>(count);
        Array.Fill(values, value);
        return values;
    }
}
