using System.Globalization;
using Ntkmtl.Training.Comparing;
using Ntkmtl.Training.Metrics;
using Ntkmtl.Training.Reports.Drawing;

namespace Ntkmtl.Training.Reports;

/// <summary>The test metrics, with the best of each column in bold.</summary>
internal static class ResultsTable
{
    public const string ConstantAnswer = "constant answer";

    public static Markup Draw(ReportData report) =>
        report.IsComparison ? ByMethod(report) : ByTask(report.Tasks, report.Methods[0].Metrics);

    /// <summary>One model's metrics, beside those of a constant answer where they are known.</summary>
    public static Markup ByTask(IReadOnlyList<TaskInfo> tasks, IReadOnlyList<TaskResult> results)
    {
        bool hasConstant = results.Any(result => result.Constant is not null);
        Markup Row(TaskInfo task, TaskResult result, string metric, double value)
        {
            string name = task.Metrics.FirstOrDefault(own => own.Name == metric) is { } main ? Heading(main) : metric;
            Markup constant = hasConstant ? Markup.Of($"<td>{Number(result.ConstantOf(metric))}</td>") : Markup.None;
            return $"""
                <tr><th title="{task.Name}">{task.Name}</th><td>{name}</td>
                <td>{Number(value)}</td>{constant}</tr>
                """;
        }

        return Table(
            $"<th>task</th><th>metric</th><th>value</th>{(hasConstant ? Markup.Of($"<th>{ConstantAnswer}</th>") : Markup.None)}",
            tasks.Zip(results).SelectMany(
                task => task.Second.AllMetrics, (task, metric) => Row(task.First, task.Second, metric.Key, metric.Value)));
    }

    /// <summary>A number with at least so many significant digits.</summary>
    public static string Number(double value, int digits = 4) => !double.IsFinite(value) ? "n/a" : value.ToString(
        Math.Abs(value) switch
        {
            0 => "0",
            >= 1e9 or < 1e-3 => $"0.{new string('0', digits - 1)}e0",
            var size => $"N{Math.Max(0, digits - 1 - (int)Math.Floor(Math.Log10(size)))}",
        },
        CultureInfo.InvariantCulture);

    private static string Heading(Metric metric) => $"{metric.Name} {(metric.HigherIsBetter ? '↑' : '↓')}";

    private static Markup Heading(string task, Metric metric) =>
        $"""<th title="{task}">{Labels.Shorten(task)}<small>{Heading(metric)}</small></th>""";

    private static Markup Table(Markup head, IEnumerable<Markup> rows) =>
        $"""<div class="scroll"><table><thead><tr>{head}</tr></thead><tbody>{rows}</tbody></table></div>""";

    private static Markup ByMethod(ReportData report)
    {
        List<(string Name, MethodResult? Summary, IReadOnlyList<TaskResult> Tasks)> rows =
            [.. report.Methods.Select(method => (method.Name, method.Summary, method.Metrics))];
        Markup scoreHeadings = Markup.None;
        if (report.Baseline is { } baseline)
        {
            rows.Insert(0, ("single-task", null, baseline));
            scoreHeadings = $"<th>Δm%<small>↓</small></th><th>mean rank<small>↓</small></th>";
        }

        if (rows is [var first, ..] && TaskResult.OfConstant(first.Tasks) is { } constant)
        {
            rows.Insert(0, (ConstantAnswer, null, constant));
        }

        (int Task, Metric Metric)[] columns =
            [.. report.Tasks.SelectMany((info, task) => info.Metrics.Select(metric => (task, metric)))];
        IEnumerable<Markup> headings = columns.Select(column =>
            Heading(report.Tasks[column.Task].Name, column.Metric));
        return Table(
            $"<th>method</th>{scoreHeadings}{headings}",
            rows.Select(row => Markup.Of($"""
                <tr><th title="{row.Name}">{row.Name}</th>{(report.Baseline is null ? Markup.None : Scores(row.Summary))}
                {columns.Select(column => Cell(row.Tasks, column.Task, column.Metric))}</tr>
                """)));

        Markup Cell(IReadOnlyList<TaskResult> own, int task, Metric metric)
        {
            double value = own[task].Metrics[metric.Name], sign = metric.HigherIsBetter ? -1 : 1;
            bool best = double.IsFinite(value) && !rows.Any(row => sign * row.Tasks[task].Metrics[metric.Name] < sign * value);
            return $"""<td class="{(best ? "best" : "")}">{Number(value)}</td>""";
        }
    }

    private static Markup Scores(MethodResult? summary)
    {
        if (summary is null)
        {
            return $"<td></td><td></td>";
        }

        static string Fixed(double value) =>
            double.IsFinite(value) ? value.ToString("0.00", CultureInfo.InvariantCulture) : "n/a";
        string error = double.IsFinite(summary.DeltaMStandardError) ? $" ± {Fixed(summary.DeltaMStandardError)}" : "";
        return $"<td>{Fixed(summary.DeltaM) + error}</td><td>{Fixed(summary.MeanRank)}</td>";
    }
}
