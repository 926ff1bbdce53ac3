using Ntkmtl.Training.Metrics;
using Ntkmtl.Training.Reports.Drawing;
using Ntkmtl.Training.Runs;

namespace Ntkmtl.Training.Reports;

/// <summary>A run's curves by task. Many tasks take several rows of charts, on the same axes.</summary>
internal static class Curves
{
    public static bool IsControl(RunRecord run) => run.Spec.Tasks[0].Metrics.Contains(EpisodeMetrics.Success);

    public static IEnumerable<Markup> Draw(RunRecord run)
    {
        var epochs = Axis.Counting(1, run.History.Count);
        string loss = IsControl(run) ? "Critics' loss" : "Training loss";
        List<(LineChart Chart, Curve[] ByTask)> quantities =
        [
            .. IsControl(run) ? run.Spec.Tasks[0].Metrics.Select(Validated) : [],
            Quantity(loss, "epoch", epochs, [.. run.History.Select(epoch => (epoch.Epoch, epoch.Losses))]),
            Quantity("Weight", "epoch", epochs, [.. run.History.Select(epoch => (epoch.Epoch, epoch.Weights))]),
        ];
        if (run.Watched.Count > 0)
        {
            var steps = Axis.Counting(0, run.History.Sum(epoch => epoch.Steps));
            quantities.Add(Quantity(
                "NTK eigenvalue", "step", steps, [.. run.Watched.Select(watched => (watched.Step, watched.Eigenvalues))]));
        }

        return Enumerable.Range(0, run.Spec.Tasks.Count).Chunk(Colour.Distinct.Count).Select(tasks => Markup.Of($"""
            <p class="legend">{tasks.Select(Key)}</p>
            <div class="charts">{quantities.Select(each => each.Chart.Draw(tasks.Select(task => each.ByTask[task])))}</div>
            """));

        (LineChart, Curve[]) Validated(Metric metric, int index) => Quantity(
            metric == EpisodeMetrics.Success ? "Success" : "Return", "epoch", epochs,
            [.. run.History.Select(epoch => (epoch.Epoch, Array.ConvertAll(epoch.Validation, values => values[index])))]);

        Markup Key(int task, int place) => $"""
            <span title="{run.Spec.Tasks[task].Name}"><i style="background:{Colour.Distinct[place].ToString()}"></i>
            {Labels.Shorten(run.Spec.Tasks[task].Name)}</span>
            """;

        (LineChart, Curve[]) Quantity(string title, string unit, Axis across, (int At, double[] ByTask)[] samples) => (
            new LineChart(title, unit, across, Axis.Around(samples.SelectMany(sample => sample.ByTask))),
            [.. run.Spec.Tasks.Select(
                (info, task) => new Curve(info.Name, [.. samples.Select(sample => (1.0 * sample.At, sample.ByTask[task]))]))]);
    }
}
