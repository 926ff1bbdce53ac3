using Ntkmtl.Tables.Cells;
using ParquetSharp;

namespace Ntkmtl.Tables.Sources;

/// <summary>The rows of one row group, which walks a column's stored values and gives each its place.</summary>
internal sealed class ParquetChunk(RowPlace first, int rows, HashSet<int> skippedLines, bool keepsSkipped)
{
    private const int BatchSize = 4096;

    public void ForEach<T>(ColumnReader<T> column, Action<T, RowPlace> send) where T : unmanaged
    {
        var size = Math.Min(BatchSize, rows);
        var (values, levels) = (new T[size], new short[size]);
        var present = column.ColumnDescriptor.MaxDefinitionLevel;
        var (row, line) = first;
        for (var left = rows; left > 0;)
        {
            var count = (int)column.ReadBatch(Math.Min(size, left), levels, [], values, out _);
            if (count <= 0)
            {
                throw new InvalidDataException($"column {Names.Quote(column.ColumnDescriptor.Name)} has too few values");
            }

            left -= count;
            for (int i = 0, next = 0; i < count; i++, line++)
            {
                var hasValue = levels[i] == present;
                var isSkipped = skippedLines.Count > 0 && skippedLines.Contains(line);
                if (hasValue && !isSkipped)
                {
                    send(values[next], new(row, line));
                }

                next += hasValue ? 1 : 0;
                row += isSkipped && !keepsSkipped ? 0 : 1;
            }
        }
    }
}
