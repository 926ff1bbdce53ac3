using Ntkmtl.Benchmarks.Qm9;
using Ntkmtl.Problems.Benchmarks.Qm9;
using Ntkmtl.Problems.Physics;
using Ntkmtl.Problems.Pictures;
using Ntkmtl.Problems.Tabular;
using Ntkmtl.Training;
using Ntkmtl.Training.Metrics;
using Ntkmtl.Training.Runs;

namespace Ntkmtl.Benchmarks.Suite;

/// <summary>One of the suite's problems, at the size that every contender gets.</summary>
/// <param name="Name">Its name in commands, folders and tables.</param>
/// <param name="Epochs">The epochs over which the rate decays.</param>
/// <param name="BatchSize">The rows of a step.</param>
/// <param name="Rate">The learning rate at which every search starts.</param>
/// <param name="Open">Reads it, from the folder of the data and that of the suite.</param>
internal sealed record SuiteProblem(
    string Name, int Epochs, int BatchSize, double Rate, Func<string, SuiteStore, SupervisedProblem> Open)
{
    /// <summary>All seeds share one split. Otherwise rows that chose a rate would be among another seed's test rows.</summary>
    private const int SplitSeed = 0;

    public static IReadOnlyList<SuiteProblem> All { get; } =
    [
        new("helmholtz", 40, 128, 4e-3, (_, _) => EquationProblem.Helmholtz(EquationProblem.DefaultWidth))
        {
            IsForDevelopment = true,
            IsEquation = true,
        },
        new("qm9", 30, 256, 4e-3, (data, store) => Table(new TableRequest(Qm9(data, store), [.. Qm9Targets.Names])))
        {
            IsForDevelopment = true,
        },
        new("nyuv2", 5, 16, 1e-3, (data, _) => Pictures(Scenes(data), width: 80, height: 64)) { IsForDevelopment = true },
        new("klein-gordon", 40, 128, 4e-3, (_, _) => EquationProblem.KleinGordon(EquationProblem.DefaultWidth))
        {
            IsEquation = true,
        },
        new("sarcos", 100, 64, 4e-3, (data, _) => Table(new TableRequest(Path.Combine(data, "tabular/sarcos.csv"), ["torque*"]))),
        new("leaves", 8, 16, 1e-3, (data, _) => Pictures(Leaves(data), width: 96, height: 48)),
    ];

    /// <summary>Whether our own methods may be developed on its validation rows.</summary>
    public bool IsForDevelopment { get; init; }

    public bool IsEquation { get; init; }

    /// <summary>What a stored record must have been made with.</summary>
    public string Size => FormattableString.Invariant($"{Epochs} epochs in batches of {BatchSize}");

    /// <summary>Seed 0 chooses the settings. An equation's validation is as good as its test, so there it is not scored.</summary>
    public IEnumerable<int> ScoredSeeds(int count) => Enumerable.Range(IsEquation ? 1 : 0, count);

    /// <summary>An equation has no representation, so a method that would measure there measures on the parameters.</summary>
    public bool ChangesMethod(string method) =>
        IsEquation && MethodText.Ask(method, weighter => weighter.Needs.HasFlag(MethodNeeds.Representation));

    public TrainingSettings Settings(double rate, int seed) =>
        new(Epochs, BatchSize, rate) { Seed = seed, Schedule = new Schedule(ScheduleKind.Cosine), WatchEvery = 0 };

    /// <summary>A logarithm, where lower is better: of an equation's error, or else the mean over all tasks' metrics.</summary>
    public double Score(Problem problem, double[][] metrics)
    {
        if (IsEquation)
        {
            return Math.Log(metrics[0][0]);
        }

        return Scores.Validation([.. problem.Tasks.SelectMany(task => task.Metrics)], [.. metrics.SelectMany(values => values)]);
    }

    private static TableProblem Table(TableRequest request) => new(TableData.Read(request), SplitSeed);

    private static PictureProblem Pictures(TableRequest table, int width, int height)
    {
        var request = new PictureRequest { Size = new(width, height), Network = new() { Depth = 3 } };
        return new PictureProblem(new PictureData(TableData.Read(table), request, CancellationToken.None), SplitSeed);
    }

    private static TableRequest Scenes(string data) => new(Path.Combine(data, "nyuv2-small/scenes.csv"), ["classes", "depth"])
    {
        Reading = new() { Inputs = ["image"] },
        Group = "block",
    };

    private static TableRequest Leaves(string data) =>
        new(Path.Combine(data, "leaves/outlined.csv"), ["mask", "predominant_stress", "severity"])
        {
            Reading = new() { Inputs = ["photo"] },
            SplitColumn = "split",
            Kinds = [("predominant_stress", TargetKind.Classes), ("severity", TargetKind.Classes)],
        };

    private static string Qm9(string data, SuiteStore store)
    {
        string table = store.PathOf("qm9.csv"), partial = table + ".partial";
        using IDisposable turn = store.Lock("qm9.csv");
        if (!File.Exists(table))
        {
            if (Qm9Table.Run(Path.Combine(data, "qm9/dsgdb9nsd_sample30k.xyz.tar.gz"), partial) != 0)
            {
                throw new InputException("The QM9 table could not be made.");
            }

            File.Move(partial, table);
        }

        return table;
    }
}
