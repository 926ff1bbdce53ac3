using Ntkmtl.Problems.Fitting;
using Ntkmtl.Problems.Tabular;
using Ntkmtl.Tables;
using Ntkmtl.Training.Comparing;
using Ntkmtl.Training.Reports;

namespace Ntkmtl.Cli.Output;

/// <summary>Results for people to read.</summary>
internal static class ResultTables
{
    private const string SingleTask = "single-task";
    private const int ColumnGap = 3;
    private const int NumberWidth = 8;

    private static readonly Dictionary<string, double> None = [];

    public static void Print(Terminal terminal, TrainResult result)
    {
        terminal.Line($"Test metrics of {result.Method} at epoch {result.BestEpoch}, after {result.Seconds:0.0} s of training:");
        Print(terminal, result.Tasks);
    }

    public static void Print(Terminal terminal, FitResult result)
    {
        bool isTest = result.MeasuredOn == MeasuredRows.Test;
        terminal.Line($"Metrics on {result.Rows} {(isTest ? "test" : "validation")} rows, after {result.Seconds:0.0} s:");
        Print(terminal, result.Tasks);
        if (!isTest)
        {
            terminal.Line("No network answered a row that it trained on, but these rows helped to choose the networks.");
            terminal.Line("For figures on untouched rows, give --test, --split or --time-split.");
        }
    }

    /// <summary>One model's metrics, beside those of a constant answer where they are known.</summary>
    public static void Print(Terminal terminal, IReadOnlyList<TaskResult> tasks)
    {
        int columns = tasks.Any(task => task.Constant is not null) ? 4 : 3;
        string[] header = ["task", "metric", "value", ResultsTable.ConstantAnswer];
        IEnumerable<string[]> rows =
            from task in tasks
            from metric in task.AllMetrics
            select new[] { task.Name, metric.Key, Number(metric.Value), Number(task.ConstantOf(metric.Key)) };
        terminal.Table(header[..columns], rows.Select(row => row[..columns]), textColumns: 2);
        if (tasks.Where(TargetMeasure.IsNoBetterThanConstant).Select(task => task.Name).ToList() is { Count: > 0 } unlearned)
        {
            terminal.Line($"No better than always answering the median or the commonest class: {Names.List(unlearned)}.");
        }
    }

    public static void Print(Terminal terminal, ComparisonResult result)
    {
        terminal.Line(result.Seeds.Count == 1 ? "Test metrics, one seed:" : $"Test metrics, mean of {result.Seeds.Count} seeds:");
        (string, IReadOnlyList<TaskResult>)[] methods = [.. result.Results.Select(method => (method.Method, method.Tasks))];
        if (result.SingleTask is null)
        {
            PrintMetrics(terminal, methods);
            return;
        }

        PrintMetrics(terminal, [(SingleTask, result.SingleTask.Tasks), .. methods]);
        if (result.SingleTask.FromPaper)
        {
            terminal.Line("The single-task row is the paper's; it was not trained here.");
        }

        terminal.Line("Δm% is the mean loss against single-task models. Lower is better, as it is for the rank.");
        terminal.Table(
            ["method", "Δm%", "std. error", "mean rank", "seconds"],
            [
                [SingleTask, "", "", "", Number(result.SingleTask.Seconds, "0.0")],
                .. result.Results.Select(method => new[]
                {
                    method.Method, Number(method.DeltaM, "0.00"), Number(method.DeltaMStandardError, "0.00"),
                    Number(method.MeanRank, "0.00"), Number(method.Seconds, "0.0"),
                }),
            ]);
    }

    // Many metrics become several tables, so that no number is ever wrapped.
    private static void PrintMetrics(Terminal terminal, (string Name, IReadOnlyList<TaskResult> Tasks)[] rows)
    {
        if (rows.Length == 0)
        {
            return;
        }

        // A run that finished under the first release has only the main metrics.
        IReadOnlyList<TaskResult> fullest = rows.MaxBy(row => row.Tasks.Sum(task => task.AllMetrics.Count())).Tasks;
        (int Index, string Key)[] columns =
            [.. fullest.Index().SelectMany(task => task.Item.AllMetrics, (task, metric) => (task.Index, metric.Key))];
        string[] titles = [.. columns.Select(column => $"{fullest[column.Index].Name} {column.Key}")];
        if (fullest.Any(task => task.Constant is not null))
        {
            TaskResult[] constant = [.. fullest.Select(task => new TaskResult(task.Name, task.Constant ?? None))];
            rows = [(ResultsTable.ConstantAnswer, constant), .. rows];
        }

        string Cell(TaskResult task, string metric) =>
            Number(task.AllMetrics.ToDictionary().GetValueOrDefault(metric, double.NaN));
        string[][] cells = [.. rows.Select(row => columns.Select(column => Cell(row.Tasks[column.Index], column.Key)).ToArray())];
        for (int start = 0, end; start < titles.Length; start = end)
        {
            int room = terminal.Width - rows.Max(row => row.Name.Length) - ColumnGap - 1;
            for (end = start; end < titles.Length; end++)
            {
                room -= Math.Max(titles[end].Length, NumberWidth) + ColumnGap;
                if (room < 0 && end > start)
                {
                    break;
                }
            }

            Range shown = start..end;
            terminal.Table(["method", .. titles[shown]], rows.Select((row, index) => cells[index][shown].Prepend(row.Name)));
            terminal.Line();
        }
    }

    private static string Number(double value, string? format = null) => !double.IsFinite(value) ? "n/a" : value.ToString(
        format ?? Math.Abs(value) switch
        {
            >= 1e7 or (> 0 and < 1e-3) => "0.000e0",
            >= 100 => "0.0",
            >= 10 => "0.00",
            >= 1 => "0.000",
            _ => "0.0000",
        },
        System.Globalization.CultureInfo.InvariantCulture);
}
