using System.Diagnostics;
using System.Globalization;
using Ntkmtl.Problems.Fitting;
using Ntkmtl.Problems.Tabular;
using Ntkmtl.Training;
using static Ntkmtl.Benchmarks.Trees.TreesBenchmark;
using static TorchSharp.torch;

namespace Ntkmtl.Benchmarks.Trees;

/// <summary>The processor time and peak memory of reading and fitting a synthetic table of 100 columns.</summary>
internal static class FitGrowthBenchmark
{
    private const int Inputs = 96;

    public static int Run(string rows)
    {
        set_num_threads(1);
        DirectoryInfo folder = Directory.CreateTempSubdirectory("ntkmtl-fit-");
        string path = Path.Combine(folder.FullName, "synthetic.csv");
        var random = new RandomStream(0, Draw.Data);
        string header = string.Join(',', Enumerable.Range(0, Inputs).Select(input => $"x{input}").Append("a,b,c,d"));
        int count = int.Parse(rows, CultureInfo.InvariantCulture);
        File.WriteAllLines(path, Enumerable.Range(0, count).Select(_ => Line(random)).Prepend(header));

        var (networks, seconds) = Timed(() => Fit(path, Path.Combine(folder.FullName, "fit")).Networks);
        double peak = Process.GetCurrentProcess().PeakWorkingSet64 / 1e6;
        Print($"{rows} rows: {seconds:0} processor seconds, {peak:0} MB, {networks} networks");
        folder.Delete(recursive: true);
        return 0;
    }

    private static FitResult Fit(string path, string folder)
    {
        var table = TableData.Read(new TableRequest(path, ["a", "b", "c", "d"]));
        using var data = new FitData(table, TableSplit.RowsAsAsked(table, Seed), Seed);
        return FitRun.Run(data, new FitPlan(data), Unhurried(folder, "synthetic"));
    }

    // With little noise, no network stops early, so the whole budget is spent.
    private static string Line(RandomStream random)
    {
        double[] x = [.. Enumerable.Range(0, Inputs).Select(_ => Math.Round(random.Between(-1, 1), 4))];
        double a = Math.Sin(4 * x[0] * x[1]) + x[2], b = x.Take(20).Sum() * x[3], c = Math.Exp(x[4] + (x[5] * x[6]));
        double[] cells = [.. x, a, b, c, x[7] * x[8] > x[9] ? 1 : 0];
        return string.Join(',', cells.Select(value => ((float)value).ToString(CultureInfo.InvariantCulture)));
    }
}
