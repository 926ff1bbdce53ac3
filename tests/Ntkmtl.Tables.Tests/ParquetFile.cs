using ParquetSharp;
using ParquetSharp.Schema;

namespace Ntkmtl.Tables.Tests;

/// <summary>Writes Parquet files of plain values, with a say in how they are stored.</summary>
internal static class ParquetFile
{
    public static byte[] Save(
        ParquetSharp.Column[] columns, Action<RowGroupWriter> write, Action<WriterPropertiesBuilder>? configure = null)
    {
        using var root = ParquetSharp.Column.CreateSchemaNode(columns);
        return Save(root, write, configure);
    }

    /// <summary>One column, v, whose values are given as they are stored.</summary>
    public static byte[] Stored<T>(LogicalType type, PhysicalType physical, T[] values, int length = -1) where T : unmanaged
    {
        using var node = new PrimitiveNode("v", Repetition.Required, type, physical, length);
        using var root = new GroupNode("schema", Repetition.Required, [node]);
        return Save(root, group => ((ColumnWriter<T>)group.NextColumn()).WriteBatch(values), configure: null);
    }

    public static void Write<T>(this RowGroupWriter group, IEnumerable<T> values)
    {
        using var column = group.NextColumn().LogicalWriter<T>();
        column.WriteBatch(values.ToArray());
    }

    private static byte[] Save(GroupNode root, Action<RowGroupWriter> write, Action<WriterPropertiesBuilder>? configure)
    {
        using var builder = new WriterPropertiesBuilder();
        configure?.Invoke(builder);
        using var properties = builder.Build();
        using var file = new MemoryStream();
        using (var writer = new ParquetFileWriter(file, root, properties))
        {
            using (var group = writer.AppendRowGroup())
            {
                write(group);
            }

            writer.Close();
        }

        return file.ToArray();
    }
}
