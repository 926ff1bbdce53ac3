using Ntkmtl.Training.Metrics;
using Ntkmtl.Training.Reports.Drawing;

namespace Ntkmtl.Training.Reports;

/// <summary>The report's sentences, each computed from its numbers.</summary>
internal static class Findings
{
    /// <summary>A task dominates with this many times the others' mean pull, and is starved with that much less.</summary>
    private const double Imbalance = 2;

    private const int MostMethods = 4, MostNames = 8;

    public static IEnumerable<Markup> All(ReportData report)
    {
        // Of many methods, the first and the last tell the most, and ls shows the tasks as they are.
        MethodReport[] told = [.. report.Methods.Where((method, place) =>
            report.Methods.Count <= MostMethods || place == 0 || place == report.Methods.Count - 1 || IsPlain(method))];
        Markup?[] sentences =
        [
            Ranking(report),
            told.OrderByDescending(method => IsPlain(method)).Take(1).Select(method => Spread(report, method))
                .FirstOrDefault(),
            .. told.Select(method => Balance(report, method)),
            Groups(report),
            .. report.Failed.Select(
                run => Markup.Of($"<b>{run.Method}</b> diverged on seed {run.Seed:0} and is left out. {run.Error}")),
        ];
        return sentences.OfType<Markup>();
    }

    /// <summary>Which task dominates under a method and which is starved, or null where that is not known.</summary>
    public static Markup? Balance(ReportData report, MethodReport method)
    {
        if (Extremes(method.Shares) is not var (least, most, count))
        {
            return null;
        }

        double[] shares = method.Shares;
        double Others(int task) => (shares.Where(double.IsFinite).Sum() - shares[task]) / (count - 1);
        Markup top = shares[most] > Imbalance * Others(most)
            ? Markup.Of($"<b>{report.Tasks[most].Name}</b> dominates, with {shares[most]:0.#%} of the pull on the shared layers")
            : Markup.Of($"no task dominates: the largest share of the pull on the shared layers is {shares[most]:0.#%}");
        Markup bottom = shares[least] * Imbalance < Others(least)
            ? Markup.Of($"<b>{report.Tasks[least].Name}</b> is starved, with {Percent(shares[least])}{Outcome(method, least)}")
            : Markup.Of($"None is starved: the smallest share is {shares[least]:0.#%}");
        return Markup.Of($"Under <b>{method.Name}</b>, {top} (an even share is {1.0 / count:0.#%}). {bottom}.");
    }

    private static string Roughly(double ratio)
    {
        double unit = Math.Pow(10, Math.Floor(Math.Log10(ratio)) - 1);
        return ResultsTable.Number(Math.Round(ratio / unit) * unit, digits: 2);
    }

    private static Markup Percent(double share) => share < 0.001 ? Markup.Of($"less than 0.1%") : Markup.Of($"{share:0.#%}");

    private static Markup Outcome(MethodReport method, int task) => method.Gains?[task] is { } gain && double.IsFinite(gain)
        ? Markup.Of($", and ends {Math.Abs(gain):0.0}% {(gain < 0 ? "worse" : "better")} than its single-task model")
        : Markup.None;

    private static Markup? Ranking(ReportData report)
    {
        if (report.Methods is not [{ Summary: { DeltaM: not double.NaN } best, Gains: { } gains }, ..])
        {
            return null;
        }

        Markup doubt = report.Methods switch
        {
            [_] => Markup.None,
            [{ Runs.Count: 1 }, ..] => Markup.Of($" One seed cannot tell close methods apart."),
            [_, { Summary: { } next }, ..] when next.DeltaMBySeed.Zip(best.DeltaMBySeed, (one, other) => one - other)
                .ToArray() is var leads
                && Scores.Mean(leads) < 2 * Scores.StandardError(leads) =>
                Markup.Of($" Its lead over <b>{next.Method}</b> is within two standard errors."),
            [_, { Summary: { } next }, ..] when !Scores.TellsApart(best.DeltaMBySeed, next.DeltaMBySeed) =>
                Markup.Of($" With so few seeds, its lead over <b>{next.Method}</b> may be chance."),
            _ => Markup.None,
        };
        string place = report.Methods.Count > 1 ? "has the lowest Δm%," : "has a Δm% of";
        return Markup.Of($"""
            <b>{best.Method}</b> {place} {best.DeltaM:0.00}, and beats single-task training on {gains.Count(gain => gain > 0)} of
            {report.Tasks.Count(task => task.Metrics.Count > 0)} tasks.{doubt}
            """);
    }

    private static Markup? Spread(ReportData report, MethodReport method)
    {
        double[] eigenvalues = method.Eigenvalues;
        return Extremes(eigenvalues) is not var (least, most, _) ? null : Markup.Of($"""
            Before any weighting, the NTK eigenvalue of <b>{report.Tasks[most].Name}</b> is typically
            {Roughly(eigenvalues[most] / eigenvalues[least])} times that of
            <b>{report.Tasks[least].Name}</b>, in the run of {method.Name}.
            """);
    }

    private static Markup? Groups(ReportData report) => report.Affinity?.Groups switch
    {
        null or [] => null,
        [_] => Markup.Of($"The affinities suggest one group: all tasks use much the same directions of the shared layers."),
        var groups when groups.Length == report.Tasks.Count =>
            Markup.Of($"The affinities suggest no groups: no tasks stand out as close."),
        var groups => Markup.Of($"The affinities suggest {groups.Length} groups: {List(report, groups)}."),
    };

    private static Markup List(ReportData report, int[][] groups)
    {
        string[] together = [.. groups.Where(group => group.Length > 1).Select(Text)];
        int[] alone = [.. groups.Where(group => group.Length == 1).Select(group => group[0])];
        string rest = alone.Length == 0 ? "" : $"; and {Text(alone)} {(alone.Length > 1 ? "each " : "")}alone";
        return $"{string.Join("; ", together) + rest}";

        string Text(int[] tasks) => string.Join(", ", tasks.Take(MostNames).Select(task => report.Tasks[task].Name))
            + (tasks.Length > MostNames ? $" and {tasks.Length - MostNames} more" : "");
    }

    /// <summary>The tasks with the least and the most, and how many have a value; null for fewer than two.</summary>
    private static (int Least, int Most, int Count)? Extremes(double[] values)
    {
        int[] known =
            [.. Enumerable.Range(0, values.Length).Where(task => double.IsFinite(values[task])).OrderBy(task => values[task])];
        return known.Length < 2 ? null : (known[0], known[^1], known.Length);
    }

    private static bool IsPlain(MethodReport method) => method.Name == MethodText.PlainSum;
}
