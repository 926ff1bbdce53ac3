using Ntkmtl.Collectives;
using Ntkmtl.Losses;

namespace Ntkmtl.Differentiation;

/// <summary>By task number, each loss and the weight of its labels. A task with weight 0 is absent.</summary>
internal sealed record TaskTotals(double[] Losses, double[] Labels)
{
    /// <summary>Reads all groups in one transfer, and refuses labels that are out of range.</summary>
    public static TaskTotals Read(string[] names, (int[] Tasks, TaskLosses Losses)[] groups)
    {
        var read = new Queue<double[]>(Tensors.ReadAll([.. groups.SelectMany(group => group.Losses.Summary())]));
        var totals = new TaskTotals(new double[names.Length], new double[names.Length]);
        foreach (var (tasks, losses) in groups)
        {
            double[] values = read.Dequeue(), labels = read.Dequeue();
            double[]? invalid = losses.Invalid is null ? null : read.Dequeue();
            for (int column = 0; column < tasks.Length; column++)
            {
                if (invalid?[column] > 0)
                {
                    throw new ArgumentException($"Task '{names[tasks[column]]}': {losses.DescribeInvalid!(column)}.");
                }

                totals.Losses[tasks[column]] = values[column];
                totals.Labels[tasks[column]] = labels[column];
            }
        }

        return totals;
    }

    /// <summary>From each rank's totals, those of the global batch.</summary>
    public TaskTotals MeanOver(Ranks ranks)
    {
        double[] sums = [.. Losses.Zip(Labels, (loss, weight) => loss * weight), .. Labels];
        ranks.Sum(sums);
        double[] labels = sums[Labels.Length..];
        return new TaskTotals([.. labels.Select((weight, task) => weight > 0 ? sums[task] / weight : 0)], labels);
    }
}
