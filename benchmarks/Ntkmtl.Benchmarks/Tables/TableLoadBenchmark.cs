using System.Diagnostics;
using System.Globalization;
using Ntkmtl.Tables;

namespace Ntkmtl.Benchmarks.Tables;

/// <summary>Loads synthetic tables, each in a fresh process, and reports the time and the peak memory of that process.</summary>
internal static class TableLoadBenchmark
{
    private const int FullRows = 1_000_000;
    private const double MostSeconds = 15;
    private const double MostTimesFloat32 = 3;

    /// <summary>Takes the names of the forms to measure, or none for all. Returns 1 if a full-size table misses a goal.</summary>
    public static int Run(string[] args)
    {
        if (args is ["--load", var path])
        {
            var table = TableReader.Read(path, new());
            using var self = Process.GetCurrentProcess();
            Console.WriteLine($"{table.RowCount} {table.Columns.Count} {self.PeakWorkingSet64}");
            return 0;
        }

        if (args.Except(SyntheticTables.Forms).Any())
        {
            Console.Error.WriteLine($"Usage: tables [{string.Join("] [", SyntheticTables.Forms)}]");
            return 2;
        }

        var folder = Directory.CreateTempSubdirectory("ntkmtl-tables");
        try
        {
            Console.WriteLine("| Form | Rows | File, MB | Time, s | Peak memory, MB | Times the float32 size |");
            Console.WriteLine("|---|--:|--:|--:|--:|--:|");
            var file = Path.Combine(folder.FullName, "table");
            var meetsGoals = true;
            foreach (var form in args.Length > 0 ? args : SyntheticTables.Forms)
            {
                Measure(form, FullRows / 10, file);
                meetsGoals &= Measure(form, FullRows, file) is ( < MostSeconds, <= MostTimesFloat32);
            }

            return meetsGoals ? 0 : 1;
        }
        finally
        {
            folder.Delete(recursive: true);
        }
    }

    private static (double Seconds, double TimesFloat32) Measure(string form, int rows, string path)
    {
        SyntheticTables.Write(form, rows, path);
        string[] assembly = Path.GetFileNameWithoutExtension(Environment.ProcessPath) == "dotnet"
            ? [typeof(TableLoadBenchmark).Assembly.Location]
            : [];
        var start = new ProcessStartInfo(Environment.ProcessPath!, [.. assembly, "tables", "--load", path])
        {
            RedirectStandardOutput = true,
        };

        var clock = Stopwatch.StartNew();
        using var child = Process.Start(start)!;
        var report = child.StandardOutput.ReadToEnd();
        child.WaitForExit();
        var seconds = clock.Elapsed.TotalSeconds;
        if (!report.StartsWith($"{rows} {SyntheticTables.Columns} ", StringComparison.Ordinal))
        {
            throw new InvalidOperationException($"The {form} table of {rows} rows did not load in full: {report}");
        }

        var peak = double.Parse(report.Split(' ')[2], CultureInfo.InvariantCulture);
        var times = peak / (sizeof(float) * SyntheticTables.Columns * (double)rows);
        Console.WriteLine(FormattableString.Invariant(
            $"| {form} | {rows:N0} | {new FileInfo(path).Length / 1e6:F0} | {seconds:F1} | {peak / 1e6:F0} | {times:F1} |"));
        return (seconds, times);
    }
}
