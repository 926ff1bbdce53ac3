using Ntkmtl.Collectives;
using Ntkmtl.Losses;

namespace Ntkmtl.Differentiation;

/// <summary>By task number, each loss and the weight of its labels. A task with weight 0 is absent.</summary>
internal sealed record TaskTotals(double[] Losses, double[] Labels)
{
    /// <summary>Reads all groups in one transfer, and refuses labels that are out of range.</summary>
    public static TaskTotals Read(string[] names, (int[] Tasks, TaskLosses Losses)[] groups)
    {
        Tensor[] summaries = Array.ConvertAll(groups, group => group.Losses.Summary());
        double[] summary = (summaries is [var only] ? only : cat(summaries, 1)).ToDoubles();
        double[] values =
            summary[..names.Length], labels = summary[names.Length..^names.Length], invalid = summary[^names.Length..];
        var totals = new TaskTotals(new double[names.Length], new double[names.Length]);
        int position = 0;
        foreach (var (tasks, losses) in groups)
        {
            foreach (var (column, task) in tasks.Index())
            {
                if (invalid[position] > 0)
                {
                    throw new ArgumentException($"Task '{names[task]}': {losses.DescribeInvalid!(column)}.");
                }

                totals.Losses[task] = values[position];
                totals.Labels[task] = labels[position];
                position++;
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
