using System.Collections;
using Ntkmtl.Training.Comparing;

namespace Ntkmtl.Training;

/// <summary>
/// The metrics of all tasks. NaN stands for one that is not measured, as when there is no data or no label for it.
/// </summary>
public sealed class MetricValues : IEnumerable<(string Task, string Metric, double Value)>
{
    private readonly (string Task, string Metric, double Value)[] entries;

    internal MetricValues(IEnumerable<TaskResult> tasks) =>
        entries = [.. tasks.SelectMany(task => task.Metrics, (task, metric) => (task.Name, metric.Key, metric.Value))];

    /// <summary>One metric of one task, such as <c>["price", "rmse"]</c>.</summary>
    /// <exception cref="KeyNotFoundException">There is none. The message lists those that there are.</exception>
    public double this[string task, string metric]
    {
        get
        {
            int found = Array.FindIndex(entries, entry => entry.Task == task && entry.Metric == metric);
            if (found < 0)
            {
                string known = string.Join(", ", entries.Select(entry => $"[\"{entry.Task}\", \"{entry.Metric}\"]"));
                throw new KeyNotFoundException($"Task '{task}' has no metric '{metric}'. There are {known}.");
            }

            return entries[found].Value;
        }
    }

    /// <inheritdoc/>
    public IEnumerator<(string Task, string Metric, double Value)> GetEnumerator() => entries.AsEnumerable().GetEnumerator();

    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();

    /// <summary>All metrics in one line.</summary>
    public override string ToString() =>
        string.Join(", ", entries.Select(entry => FormattableString.Invariant($"{entry.Task} {entry.Metric} {entry.Value:G4}")));
}
