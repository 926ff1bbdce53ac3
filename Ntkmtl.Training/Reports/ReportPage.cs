using System.Globalization;
using Ntkmtl.Training.Reports.Drawing;
using Ntkmtl.Training.Runs;
using static Ntkmtl.Training.Reports.PageFrame;

namespace Ntkmtl.Training.Reports;

/// <summary>Lays out the report of a run or a comparison.</summary>
internal static class ReportPage
{
    /// <summary>How many curves are shown before a method's section has to be opened.</summary>
    private const int OpenCurves = 24;

    public static string Html(ReportData report) => PageFrame.Html(report.Title, $"""
        {Settings(report)}
        <ul id="findings">{Findings.All(report).Select(sentence => Markup.Of($"<li>{sentence}</li>\n"))}</ul>
        <h2>Test results</h2>
        {Results(report)}
        {Sections(report)}
        """);

    private static Markup Results(ReportData report) =>
        report.HasTest ? ResultsTable.Draw(report) : Markup.Of($"<p class=\"note\">No data was held out for a test.</p>");

    private static Markup[] Sections(ReportData report) => report.Methods.Count == 0
        ? []
        : [Gains(report), Shares(report), Pictures(report), Answers(report), Training(report), Affinity(report)];

    private static Markup Answers(ReportData report) => report.Explanation is { } explanation
        ? ExplanationSections.Draw(explanation, $"Test rows, answered by {report.Methods[0].Name} on the first seed.")
        : Markup.None;

    private static Markup Settings(ReportData report)
    {
        if (report.Methods is not [{ Runs: var runs } first, ..])
        {
            return Markup.None;
        }

        TrainingSettings settings = runs[0].Spec.Settings;
        string methods = report.Methods.Count == 1 ? first.Name : Count(report.Methods.Count, "method");
        bool stoppedEarly = report.Methods.Any(method => method.Runs.Any(run => run.History.Count < settings.Epochs));
        string epochs = (stoppedEarly ? "at most " : "") + Count(settings.Epochs, "epoch");
        string seeds = runs.Count == 1 ? $"seed {settings.Seed}" : $"means over {runs.Count} seeds from {settings.Seed}";
        string precision = settings.Precision == Precision.BFloat16 ? ", trained in bfloat16" : "";
        return $"""
            <p class="note">{Count(report.Tasks.Count, "task")}, {methods}, {epochs},
            batches of {settings.BatchSize}, learning rate {Rates(report)}, {seeds}{precision}.</p>
            """;
    }

    private static string Rates(ReportData report)
    {
        static string Rate(MethodReport method) =>
            method.Runs[0].Spec.Settings.LearningRate.ToString("G4", CultureInfo.InvariantCulture);
        return report.Methods.DistinctBy(Rate).Count() == 1
            ? Rate(report.Methods[0])
            : string.Join(" and ", report.Methods.GroupBy(Rate, method => method.Name)
                .Select(same => $"{same.Key} ({string.Join(", ", same)})"));
    }

    private static HeatMap ByMethodAndTask(ReportData report, string title, Func<double, Colour> paint, bool signed) =>
        new(title, [.. report.Methods.Select(method => method.Name)], report.TaskNames, paint,
            (value, letters) => Percent(value, letters, signed));

    private static Markup Gains(ReportData report)
    {
        const string Title = "Gain over single-task training";
        if (!report.CanHaveBaseline)
        {
            return Markup.None;
        }

        if (report.Baseline is null)
        {
            Message advice = $"This run has no single-task models to compare with. {Operation.Compare} trains them.";
            return Section(Title, advice.ToString(report.NameOfSetting), Markup.None);
        }

        // One far-off task must not bleach all the others.
        double[] sizes = [.. report.Methods.SelectMany(method => method.Gains!).Where(double.IsFinite).Select(Math.Abs).Order()];
        double full = Math.Max(5, sizes.ElementAtOrDefault(sizes.Length * 9 / 10));
        return Section(
            Title,
            "In percent, averaged over the task's metrics. Blue is better than a model of that task alone, and orange is worse.",
            ByMethodAndTask(report, Title, gain => Colour.Signed(gain / full), signed: true)
                .Draw((row, task) => report.Methods[row].Gains![task]));
    }

    private static Markup Shares(ReportData report)
    {
        const string Title = "Pull on the shared layers";
        double largest = report.Methods.SelectMany(method => method.Shares).Where(double.IsFinite).DefaultIfEmpty().Max();
        return largest == 0 || report.Tasks.Count == 1 ? Markup.None : Section(
            Title,
            "Each task's share, in percent, of the weighted gradient lengths: weight × √eigenvalue, averaged over the run.",
            ByMethodAndTask(
                report, Title, share => Colour.Blues(share / 100 / Math.Max(largest, 2.0 / report.Tasks.Count)), signed: false)
                .Draw((row, task) => 100 * report.Methods[row].Shares[task]));
    }

    private static Markup Pictures(ReportData report) => report.Pictures.Count == 0 ? Markup.None : Section(
        "Predictions",
        report.PicturesNote,
        $"{report.Pictures.Select(Pictures)}");

    private static Markup Pictures(DenseTask task)
    {
        Markup Cell(ExampleCell cell, string column) => $"<td>{cell.Draw($"{task.Name}: {column}")}</td>";
        Markup Row(ExampleCell[] row) => $"<tr>{row.Zip(task.Columns, Cell)}</tr>\n";
        return $"""
            <h3>{task.Name}</h3><div class="scroll"><table class="pictures">
            <thead><tr>{task.Columns.Select(column => Markup.Of($"<th>{column}</th>"))}</tr></thead>
            {task.Rows.Select(Row)}</table></div>
            """;
    }

    private static Markup Training(ReportData report)
    {
        bool control = Curves.IsControl(report.Methods[0].Runs[0]);
        return Section(
            "Training",
            "Losses and weights are means over each epoch of the first seed. " + (control
                ? "They are the critics'. Success and return are those of the likeliest actions on each task's first goals."
                : "The eigenvalue is the squared length of the task's unweighted gradient on the shared layers, on one fixed " +
                    "batch of training rows."),
            $"{report.Methods.Select(Method)}");

        Markup Method(MethodReport method, int place)
        {
            RunRecord run = method.Runs[0];
            string state = place == 0 || (place < 3 && (place + 1) * report.Tasks.Count <= OpenCurves) ? "open" : "";
            bool keptLast = control || !report.PicksEpoch;
            string kept = keptLast ? "The last epoch was kept." : $"Validation picked epoch {run.BestEpoch}.";
            return $"""
                <details {state}><summary>{method.Name}</summary>
                <p class="note">{Findings.Balance(report, method) ?? Markup.None} {kept}
                {string.Join(' ', run.Notes)}</p>{Curves.Draw(run)}</details>

                """;
        }
    }

    private static Markup Affinity(ReportData report)
    {
        const string Title = "Task affinity";
        if (report.Affinity is not { Groups.Length: > 0 } affinity)
        {
            return report.Affinity is null ? Markup.None : Section(Title, report.Affinity.Note, Markup.None);
        }

        int[] order = [.. affinity.Groups.SelectMany(group => group)];
        string[] names = Array.ConvertAll(order, task => report.Tasks[task].Name);
        var map = new HeatMap(
            Title, names, names, Colour.Blues, Fraction)
        { Frames = [.. affinity.Groups.Select(group => group.Length)] };
        return Section(
            Title,
            "From the off-diagonal blocks of the extended NTK: 1 where two tasks use the same directions of the shared " +
            $"layers, and 0 where a step for one leaves the other alone. Frames mark the suggested groups. {affinity.Note}",
            map.Draw((row, column) => affinity.Values[order[row]][order[column]]));

        static string Fraction(double value, int letters) =>
            value.ToString(letters > 4 ? "0.00" : value < 0.995 ? ".00" : "0", CultureInfo.InvariantCulture);
    }
}
