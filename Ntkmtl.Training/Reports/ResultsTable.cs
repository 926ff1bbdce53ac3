using System.Globalization;
using Ntkmtl.Training.Comparing;
using Ntkmtl.Training.Metrics;
using Ntkmtl.Training.Reports.Drawing;

namespace Ntkmtl.Training.Reports;

/// <summary>The test metrics, with the best of each column in bold.</summary>
internal static class ResultsTable
{
    public static Markup Draw(ReportData report) => report.IsComparison ? ByMethod(report) : ByTask(report);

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

    private static Markup ByTask(ReportData report) => Table(
        $"<th>task</th><th>metric</th><th>value</th>",
        report.Tasks.SelectMany((info, task) => info.Metrics.Select(metric => Markup.Of($"""
            <tr><th title="{info.Name}">{info.Name}</th><td>{Heading(metric)}</td>
            <td>{Number(report.Methods[0].Metrics[task].Metrics[metric.Name])}</td></tr>
            """))));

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
