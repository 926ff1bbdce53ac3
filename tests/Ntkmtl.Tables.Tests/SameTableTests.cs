using System.Globalization;
using CsCheck;
using ParquetSharp;

namespace Ntkmtl.Tables.Tests;

/// <summary>One value means one thing, whatever the format.</summary>
public sealed class SameTableTests : TableTest
{
    private static readonly string[] Header = ["row", "number", "share", "day", "at", "flag", "label"];
    private static readonly string[] Labels = ["red", "sea green", "Zürich", "a,b", "None"];

    [Fact]
    public void A_random_table_gives_the_same_columns_as_csv_xlsx_parquet_and_arff()
    {
        var random = new PCG(1, 19);
        for (var trial = 0; trial < 40; trial++)
        {
            Row[] rows = [.. Enumerable.Range(0, 2 + (int)random.Next(30)).Select(index => Draw(index, random))];
            foreach (var file in new[] { Csv(rows), Xlsx(rows), Parquet(rows), Arff(rows) })
            {
                var table = Read(file);

                Assert.Equal(Header, table.Columns.Select(column => column.Name));
                Assert.Equal(rows.Select(row => (double?)(float?)row.Number), Values(table["number"], ColumnKind.Numeric));
                Assert.Equal(rows.Select(row => (double?)(float?)row.Percent), Values(table["share"], ColumnKind.Numeric));
                Assert.Equal(rows.Select(row => row.Days), Values(table["day"], ColumnKind.Date));
                Assert.Equal(rows.Select(row => (double?)(float?)row.At?.TotalHours), Values(table["at"], ColumnKind.Time));
                Assert.Equal(string.Join('|', rows.Select(row => row.Flag?.ToString() ?? "_")), Show(table["flag"]));
                Assert.Equal(string.Join('|', rows.Select(row => row.Label ?? "_")), Show(table["label"]));
                Assert.Equal("%", table["share"].Spec.Unit);
            }
        }
    }

    // The first two rows are full and far apart, which settles each column's kind and storage.
    private static Row Draw(int index, PCG random)
    {
        T? Maybe<T>(T value) where T : struct => index > 1 && random.Next(6) == 0 ? null : value;
        double Number(uint range, double divisor) => (random.Next(range) + (index == 0 ? 2.0 * range : 0)) / divisor;
        return new(
            index,
            Maybe(Number(2_000_000, 100) - 10_000),
            Maybe(Number(10_000, 100)),
            Maybe(new DateTime(1950, 1, 1).AddDays(random.Next(40_000))),
            Maybe(TimeSpan.FromSeconds(random.Next(86_400))),
            Maybe(random.Next(2) == 0),
            Maybe(random.Next((uint)Labels.Length)) is { } label ? Labels[index == 0 ? 0 : label] : null);
    }

    private static IEnumerable<double?> Values(Column column, ColumnKind kind)
    {
        Assert.Equal(kind, column.Kind);
        var numbers = (NumericColumn)column;
        return Enumerable.Range(0, column.Count).Select(row => column.IsMissing(row) ? (double?)null : numbers[row]);
    }

    private static string Lines(Row[] rows, string missing) =>
        string.Join('\n', rows.Select(row => string.Join(',', row.Texts.Select(text => text is null ? missing : $"\"{text}\""))));

    private static byte[] Csv(Row[] rows) => System.Text.Encoding.UTF8.GetBytes($"{string.Join(',', Header)}\n{Lines(rows, "")}");

    private static byte[] Arff(Row[] rows) => System.Text.Encoding.UTF8.GetBytes($$"""
        @relation r
        @attribute row integer
        @attribute number real
        @attribute share numeric
        @attribute day date yyyy-MM-dd
        @attribute at date HH:mm:ss
        @attribute flag {True,False}
        @attribute label string
        @data
        {{Lines(rows, "?")}}
        """);

    private static byte[] Xlsx(Row[] rows)
    {
        static Formatted? Shown(double? value, string format) => value is { } number ? new(number, format) : null;
        static object?[] Cells(Row row) =>
        [
            (double)row.Index, row.Number, Shown(row.Percent / 100, "0.00%"), row.Day, Shown(row.At?.TotalDays, "h:mm:ss"),
            row.Flag, row.Label,
        ];
        return Sample.Xlsx([Header, .. rows.Select(Cells)]);
    }

    // Parquet has no type for a percentage, so that is text.
    private static byte[] Parquet(Row[] rows) => ParquetFile.Save(
        [
            new Column<int>("row"), new Column<double?>("number"), new Column<string>("share"), new Column<DateTime?>("day"),
            new Column<TimeSpan?>("at"), new Column<bool?>("flag"), new Column<string>("label"),
        ],
        group =>
        {
            group.Write(rows.Select(row => row.Index));
            group.Write(rows.Select(row => row.Number));
            group.Write(rows.Select(row => row.Texts[2]));
            group.Write(rows.Select(row => row.Day));
            group.Write(rows.Select(row => row.At));
            group.Write(rows.Select(row => row.Flag));
            group.Write(rows.Select(row => row.Label));
        },
        builder => builder.DataPageVersion(ParquetDataPageVersion.V2));

    private sealed record Row(int Index, double? Number, double? Percent, DateTime? Day, TimeSpan? At, bool? Flag, string? Label)
    {
        public double? Days => (Day - DateTime.UnixEpoch)?.TotalDays;

        public string?[] Texts =>
        [
            Text(Index, "0"), Text(Number, "0.00"), Text(Percent, @"0.00\%"), Text(Day, "yyyy-MM-dd"), Text(At, "c"),
            Flag?.ToString(), Label,
        ];

        private static string? Text(IFormattable? value, string format) => value?.ToString(format, CultureInfo.InvariantCulture);
    }
}
