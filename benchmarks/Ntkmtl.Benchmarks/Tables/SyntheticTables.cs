using System.Globalization;
using System.IO.Compression;
using ParquetSharp;

namespace Ntkmtl.Benchmarks.Tables;

/// <summary>Writes tables of random values.</summary>
internal static class SyntheticTables
{
    public const int Columns = 50;

    public static string[] Forms { get; } = ["csv", "csv-17-digits", "csv-mixed", "gzip", "arff", "parquet"];

    public static void Write(string form, int rows, string path)
    {
        var random = new Random(1);
        var names = Enumerable.Range(1, Columns).Select(column => $"x{column}").ToList();
        using var file = File.Create(path);
        if (form == "parquet")
        {
            WriteParquet(file, names, rows, random);
            return;
        }

        using var writer = new StreamWriter(
            form == "gzip" ? new GZipStream(file, CompressionLevel.Fastest) : file, bufferSize: 1 << 16);
        var separator = form == "csv-mixed" ? ';' : ',';
        writer.WriteLine(form == "arff"
            ? $"@relation synthetic\n{string.Concat(names.Select(name => $"@attribute {name} numeric\n"))}@data"
            : string.Join(separator, names));
        for (var row = 0; row < rows; row++)
        {
            for (var column = 0; column < Columns; column++)
            {
                writer.Write(form switch
                {
                    "csv-17-digits" => Number(random).ToString(CultureInfo.InvariantCulture),
                    "csv-mixed" => MixedCell(column, random),
                    _ => FourDecimals('.', random),
                });
                writer.Write(column < Columns - 1 ? separator : '\n');
            }
        }
    }

    private static double Number(Random random) => (random.NextDouble() * 200) - 100;

    private static string FourDecimals(char mark, Random random) => string.Create(
        CultureInfo.InvariantCulture, $"{(random.Next(2) == 0 ? "-" : "")}{random.Next(100)}{mark}{random.Next(10_000):D4}");

    // As a European spreadsheet saves it: a date, nine quoted categories, decimal commas and gaps.
    private static string MixedCell(int column, Random random) => column switch
    {
        _ when random.Next(20) == 0 => "NA",
        0 => DateTime.UnixEpoch.AddMinutes(random.Next(30_000_000)).ToString("dd.MM.yyyy HH:mm", CultureInfo.InvariantCulture),
        < 10 => $"\"Größe {random.Next(100)}\"",
        _ => FourDecimals(',', random),
    };

    private static void WriteParquet(Stream file, List<string> names, int rows, Random random)
    {
        using var writer = new ParquetFileWriter(file, [.. names.Select(name => new Column<double>(name))], leaveOpen: true);
        using (var group = writer.AppendRowGroup())
        {
            foreach (var _ in names)
            {
                using var column = group.NextColumn().LogicalWriter<double>();
                column.WriteBatch(Enumerable.Range(0, rows).Select(_ => Number(random)).ToArray());
            }
        }

        writer.Close();
    }
}
