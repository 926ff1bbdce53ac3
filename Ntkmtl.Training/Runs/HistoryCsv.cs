using System.Text;

namespace Ntkmtl.Training.Runs;

/// <summary>One number of a run's history, at an epoch or a step. A number of the whole model has an empty task.</summary>
internal readonly record struct HistoryRow(int At, string Task, string Quantity, double Value);

/// <summary>A run's history with one row for each epoch or watched step, task and quantity.</summary>
internal static class HistoryCsv
{
    public static string Text(RunRecord run) => Text("epoch", run.History.SelectMany(epoch => Rows(run, epoch)));

    public static string WatchedText(RunRecord run) => Text("step", run.Watched.SelectMany(watched => Rows(run, watched)));

    public static IEnumerable<HistoryRow> Rows(RunRecord run, WatchedStep watched) =>
        run.Spec.Tasks.Zip(
            watched.Eigenvalues, (task, value) => new HistoryRow(watched.Step, task.Name, "watched_eigenvalue", value));

    public static IEnumerable<HistoryRow> Rows(RunRecord run, EpochRecord epoch)
    {
        yield return new(epoch.Epoch, "", "learning_rate", epoch.LearningRate);
        yield return new(epoch.Epoch, "", "seconds", epoch.Seconds);
        yield return new(epoch.Epoch, "", "validation_score", epoch.Score);
        foreach (var (index, task) in run.Spec.Tasks.Index())
        {
            yield return new(epoch.Epoch, task.Name, "loss", epoch.Losses[index]);
            yield return new(epoch.Epoch, task.Name, "weight", epoch.Weights[index]);
            yield return new(epoch.Epoch, task.Name, "eigenvalue", epoch.Eigenvalues[index]);
            foreach (var (metric, value) in task.Metrics.Zip(epoch.Validation[index]))
            {
                yield return new(epoch.Epoch, task.Name, "validation_" + metric.Name, value);
            }
        }
    }

    private static string Text(string unit, IEnumerable<HistoryRow> rows)
    {
        var text = new StringBuilder($"{unit},task,quantity,value\n");
        foreach (HistoryRow row in rows.Where(row => !double.IsNaN(row.Value)))
        {
            text.AppendJoin(',', Csv.Cell(row.At), Csv.Cell(row.Task), row.Quantity, Csv.Cell(row.Value)).Append('\n');
        }

        return text.ToString();
    }
}
