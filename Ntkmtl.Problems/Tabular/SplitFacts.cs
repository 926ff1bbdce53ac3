using System.Text.Json.Nodes;
using Ntkmtl.Training;
using Ntkmtl.Training.Runs;

namespace Ntkmtl.Problems.Tabular;

/// <summary>What every kind of run on a table stores and tells about its rows.</summary>
internal static class SplitFacts
{
    /// <summary>The start of what a resume must find unchanged.</summary>
    /// <param name="data">The table.</param>
    /// <param name="digest">Of all that is learned from, which may be more than the table.</param>
    /// <param name="targets">The targets' encodings.</param>
    public static JsonObject Identity(TableData data, string digest, IReadOnlyList<TargetEncoding> targets) => Json.Object(new
    {
        Targets = string.Join(",", targets.Select(target => target.Name)),
        Group = data.Group?.Name,
        Split = data.Request.SplitColumn,
        TimeSplit = data.Request.TimeColumns.Count == 0 ? null : string.Join(",", data.Request.TimeColumns),
        Data = digest,
        Kind = targets.Select(target => target.Kind),
    });

    /// <summary>Adds an object's properties to an identity, in order. One that is there already gets the new value.</summary>
    public static JsonObject With<T>(this JsonObject identity, T more)
    {
        foreach (var (key, value) in Json.Object(more))
        {
            identity[key] = value?.DeepClone();
        }

        return identity;
    }

    public static string RowsNote(TableData data, NetworkProblem problem) => RowsNote(
        data,
        $"{problem.Count(Split.Training)} for training, {problem.Count(Split.Validation)} for validation, " +
        $"{problem.Count(Split.Test)} for the test");

    /// <param name="data">The table.</param>
    /// <param name="uses">Says how many rows serve each purpose.</param>
    public static string RowsNote(TableData data, string uses)
    {
        int unlabelled = data.Table.RowCount - data.Rows.Length;
        string leftOut = unlabelled > 0 ? $"; {unlabelled} without any target are left out" : "";
        return $"Rows: {uses}{leftOut}.";
    }
}
