using Ntkmtl.Problems.Fitting;
using Ntkmtl.Problems.Tabular;
using static Ntkmtl.Benchmarks.Trees.TreesBenchmark;
using static TorchSharp.torch;

namespace Ntkmtl.Benchmarks.Trees;

/// <summary>
/// Takes a fit's gain apart with single networks on one split: the recipe against the defaults of training, one network for
/// all targets against one for each, and each balancing method against the plain sum.
/// </summary>
internal static class FitPartsBenchmark
{
    private const int Steps = 1000;

    public static int Run(string folder, string qm9, string[] patterns)
    {
        set_num_threads(1);
        Console.WriteLine("| Table | Recipe | Sharing | `ntkmtl-sr` | `si` |");
        Console.WriteLine("|---|--:|--:|--:|--:|");
        double[][] rows = [.. ReadTables(folder, qm9, patterns).Select(table => Compare(table.Name, table.Data))];
        double[] Column(int column) => [.. rows.Select(row => row[column]).Order()];
        PrintRow("mean", rows[0].Select((_, column) => Column(column).Average()));
        PrintRow("median", rows[0].Select((_, column) => Column(column)[rows.Length / 2]));
        return 0;
    }

    private static void PrintRow(string name, IEnumerable<double> gaps) =>
        Print($"| {name} | {string.Join(" | ", gaps.Select(gap => FormattableString.Invariant($"{gap:0.0}")))} |");

    private static double[] Compare(string name, TableData table)
    {
        int[][] split = TableSplit.Rows(table, Seed);
        double[] plain = TrainAsUsual(table, "ls");
        double[] shared = Network(table, split, "ls");
        double[] alone = [.. table.Targets.Select(target => Network(OfOneTarget(table, target), split, "ls")[0])];
        double[] gaps =
        [
            Gap(table, shared, plain),
            Gap(table, shared, alone),
            Gap(table, Network(table, split, "ntkmtl-sr"), shared),
            Gap(table, Network(table, split, "si"), shared),
        ];
        PrintRow(name, gaps);
        return gaps;
    }

    private static TableData OfOneTarget(TableData table, TableTarget target) => TableData.Read(table.Request with
    {
        Targets = [target.Column.Name],
        Reading = table.Request.Reading with { Inputs = [.. table.Inputs.Select(column => column.Name)] },
    });

    /// <summary>The test metrics of one network of the first recipe.</summary>
    private static double[] Network(TableData table, int[][] split, string method)
    {
        using var scope = NewDisposeScope();
        using var data = new FitData(table, [.. split.Select(rows => rows.Intersect(table.Rows).ToArray())], Seed);
        Recipe first = Recipe.Candidates(data.Rows.Length, data.Design.Embedded!.Inputs)[0];
        var trial = new Trial(1, first with { Method = method, Steps = Steps }, Folds: 1);
        DirectoryInfo folder = Directory.CreateTempSubdirectory("ntkmtl-fit-");
        using (var trainer = new TrialTrainer(data, new FitContext(folder.FullName, "", Seed), stopAt: TimeSpan.FromHours(1)))
        {
            trainer.Train([trial]);
        }

        folder.Delete(recursive: true);
        var model = new BlendedModel(data, Blend.Choose(data, [trial], Seed)!);
        return [.. AnsweredRows.Measure(model.HeldOut(), data.Targets, default).Select(task => task.Metrics.Values.Single())];
    }
}
