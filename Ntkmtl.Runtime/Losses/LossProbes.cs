using System.Collections.Concurrent;
using System.Reflection;

namespace Ntkmtl.Losses;

/// <summary>What a trial call with unusual shapes shows about a loss method. Each is tried once for a method.</summary>
internal static class LossProbes
{
    private static readonly ConcurrentDictionary<(MethodInfo Method, long OutputRank, long TargetRank), bool> Broadcasting = [];
    private static readonly ConcurrentDictionary<(MethodInfo Method, long Columns), bool> NeedingAllColumns = [];

    /// <summary>
    /// A scalar does not show whether [rows, 1] met [rows] inside the method. A method that lets them meet also accepts two
    /// outputs with three targets.
    /// </summary>
    public static bool Broadcasts(LossCall call)
    {
        (Tensor output, Tensor labels) = (call.Output, call.Labels);
        if (output.ndim == labels.ndim || output.size(0) < 3 || !Shapes.Match(output.shape, labels.shape))
        {
            return false;
        }

        // A copy of a tensor that the method differentiates by would end the process.
        Tensor FirstRows(Tensor argument) => !argument.requires_grad && argument.shape is [>= 3, ..] ? argument[..3] : argument;
        return Broadcasting.GetOrAdd((call.Method.Method, output.ndim, labels.ndim), _ =>
        {
            LossCall three = call.OnRows(arange(3, device: labels.device));
            three = three with { Arguments = Array.ConvertAll(call.Arguments, FirstRows) };
            return (three with { Outputs = [output[..2], .. three.Outputs[1..]] }).TryInvoke() is not null;
        });
    }

    /// <summary>
    /// Whether the method is written for all columns at once, as with a vector of positive weights. The trial has more rows than
    /// columns, so that one cannot pass for the other.
    /// </summary>
    public static bool NeedsAllColumns(LossCall call)
    {
        long rows = call.Labels.size(0), columns = call.Labels.size(1);
        var key = (call.Method.Method, columns);
        if (rows == 0 || columns == 1 || call.Arguments.Length > 0)
        {
            return NeedingAllColumns.GetValueOrDefault(key);
        }

        return NeedingAllColumns.GetOrAdd(key, _ =>
        {
            LossCall trial = call.OnRows(arange(columns + 1, device: call.Labels.device) % rows);
            trial = trial with { Labels = new LabelMask(call.Options, trial.Labels).Filled };
            bool failsOnOne = trial.OnColumn(0, call.Task).TryInvoke() is null;
            return failsOnOne && trial.TryInvoke()?.shape is [_, var found, ..] && found == columns;
        });
    }
}
