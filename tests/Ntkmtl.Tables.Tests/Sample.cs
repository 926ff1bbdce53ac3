using System.Globalization;
using Parquet;
using Parquet.Schema;

namespace Ntkmtl.Tables.Tests;

/// <summary>One small synthetic table, and writers that save it in each format.</summary>
internal static class Sample
{
    public const string Shown = """
        city Categorical: Zürich|Paris, TX|_|Zürich|São Paulo
        unit price Numeric: 1234.5|2.25|-7.125|_|0.5
        count Numeric: 1200|3|45000|17|_
        day Date: 2024-01-02|2024-03-15|_|2023-12-25|2024-02-01
        """;

    public const string DenseArff = """
        % A comment
        @RELATION 'the sample'
        @attribute city {Zürich, 'Paris, TX', "São Paulo"}
        @attribute 'unit price' REAL
        @attribute count integer % another
        @attribute day date "dd/MM/yyyy"

        @data
        Zürich,1234.5,1200,02/01/2024
        'Paris, TX', 2.25, 3, 15/03/2024
        ?,-7.125,45000,?
        Zürich ? 17 25/12/2023
        São Paulo,0.5,?,01/02/2024
        """;

    public const string SparseArff = """
        @relation sample
        @attribute city {Zürich,'Paris, TX','São Paulo'}
        @attribute "unit price" numeric
        @attribute count numeric
        @attribute day date
        @data
        {1 1234.5, 2 1200, 3 2024-01-02T00:00:00}
        {0 'Paris, TX',1 2.25,2 3,3 2024-03-15T00:00:00}
        {0 ?, 1 -7.125, 2 45000, 3 ?}
        {1 ?, 2 17, 3 2023-12-25T00:00:00}
        {0 'São Paulo', 1 .5, 2 ?, 3 2024-02-01T00:00:00}
        """;

    public static object?[][] Rows { get; } =
    [
        ["city", "unit price", "count", "day"],
        ["Zürich", 1234.5, 1200.0, new DateTime(2024, 1, 2)],
        ["Paris, TX", 2.25, 3.0, new DateTime(2024, 3, 15)],
        [null, -7.125, 45000.0, null],
        ["Zürich", null, 17.0, new DateTime(2023, 12, 25)],
        ["São Paulo", 0.5, null, new DateTime(2024, 2, 1)],
    ];

    public static List<string> Lines(
        string separator = ",", string mark = ".", string thousands = "", string date = "yyyy-MM-dd", string missing = "",
        bool quoteAll = false)
    {
        var numbers = new NumberFormatInfo { NumberDecimalSeparator = mark, NumberGroupSeparator = thousands };
        string Write(object? value) => value switch
        {
            double number => number.ToString("#,0.###", numbers),
            DateTime day => day.ToString(date, CultureInfo.InvariantCulture),
            _ => (string?)value ?? missing,
        };
        string Quote(string cell) => quoteAll || cell.Contains(separator[0]) ? $"\"{cell}\"" : cell;
        return [.. Rows.Select(row => string.Join(separator, row.Select(Write).Select(Quote)))];
    }

    public static async Task<byte[]> Parquet()
    {
        DataField[] fields =
            [new DataField<string>("city"), new DataField<float?>("unit price"), new DataField<long?>("count"),
                new DataField<DateTime?>("day")];
        using var file = new MemoryStream();
        await using (var writer = await ParquetWriter.CreateAsync(new ParquetSchema(fields), file))
        {
            foreach (var rows in Rows.Skip(1).Chunk(3))
            {
                using var group = writer.CreateRowGroup();
                await group.WriteAsync(fields[0], Array.ConvertAll(rows, row => (string?)row[0]));
                await group.WriteAsync<float>(fields[1], Array.ConvertAll(rows, row => (float?)(double?)row[1]));
                await group.WriteAsync<long>(fields[2], Array.ConvertAll(rows, row => (long?)(double?)row[2]));
                await group.WriteAsync<DateTime>(fields[3], Array.ConvertAll(rows, row => (DateTime?)row[3]));
            }
        }

        return file.ToArray();
    }

    /// <summary>A workbook whose sheets are named Sheet1, Sheet2 and so on.</summary>
    public static byte[] Xlsx(params object?[][][] sheets) => new Workbook().Save(sheets);
}
