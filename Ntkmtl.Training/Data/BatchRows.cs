using Ntkmtl.Binding;
using TorchSharp;
using static TorchSharp.torch;

namespace Ntkmtl.Training.Data;

/// <summary>
/// Finds the rows of a user's tensors, which lie along the first dimension. A scalar has none, and stays whole.
/// </summary>
internal static class BatchRows
{
    public static IEnumerable<Tensor> Tensors(BoundBatch batch) =>
        batch.Heads.SelectMany(head => TensorsOf(batch, head)).Select(entry => entry.Tensor)
            .Where(tensor => tensor is { IsInvalid: false }).Distinct<Tensor?>(ReferenceEqualityComparer.Instance)!;

    /// <summary>The distinct numbers of rows. There are several where tasks bring their own.</summary>
    /// <exception cref="InputException">The batch cannot be cut into rows.</exception>
    public static int[] Lengths(BoundBatch batch)
    {
        RequireMappable(batch, "cut into rows");
        foreach (HeadBinding head in batch.Heads)
        {
            RequireSameRows(head, [.. TensorsOf(batch, head)]);
        }

        return [.. Tensors(batch).Where(tensor => tensor.ndim > 0).Select(tensor => checked((int)tensor.size(0))).Distinct()];
    }

    /// <summary>The batch with each tensor cut, where <paramref name="cut"/> makes a tensor of fewer rows.</summary>
    public static BoundBatch Cut(BoundBatch batch, Func<Tensor, Tensor> cut) => batch.MapOnce(tensor => tensor switch
    {
        { ndim: 0 } => tensor,
        { requires_grad: true } => cut(tensor.detach()).requires_grad_(),
        _ => cut(tensor),
    });

    public static bool HasNonFiniteInput(BoundBatch batch)
    {
        using var scope = NewDisposeScope();

        // A sum keeps NaN and infinity, and needs no second tensor of the data's size.
        return batch.Heads.Where(head => head.Objective is null).Select(head => head.Source.Run).Distinct()
            .SelectMany(run => batch.InputTensors(run))
            .Any(input => input.is_floating_point() && !double.IsFinite(input.detach().sum().ToDouble()));
    }

    public static void RequireMappable(BoundBatch batch, string purpose)
    {
        if (batch.MapTensors is null)
        {
            throw new InputException(
                $"The input of {batch.Split.Model.GetType().Name} cannot be {purpose}, since its tensors cannot be replaced. " +
                $"Make it a tensor, or a tuple, list or record of tensors.");
        }
    }

    private static void RequireSameRows(HeadBinding head, (string Name, Tensor? Tensor)[] read)
    {
        if (read.FirstOrDefault(entry => entry.Tensor is not { IsInvalid: false }).Name is { } missing)
        {
            throw new InputException($"Task '{head.Name}': {missing} is null or disposed.");
        }

        (string Name, long Rows)[] rows =
            [.. read.Where(entry => entry.Tensor!.ndim > 0).Select(entry => (entry.Name, entry.Tensor!.size(0)))];
        if (rows.DistinctBy(entry => entry.Rows).ToArray() is [var first, var second, ..])
        {
            throw new InputException(
                $"Task '{head.Name}': {first.Name} has {first.Rows} rows, but {second.Name} has {second.Rows}. " +
                $"All tensors of a task need the same rows, along their first dimension.");
        }
    }

    private static IEnumerable<(string Name, Tensor? Tensor)> TensorsOf(BoundBatch batch, HeadBinding head)
    {
        bool readsInput = head.Objective is null || (head.Options.ReadsOutputs && batch.TrunkRuns.Length == 1);
        foreach (Tensor input in readsInput ? batch.InputTensors(head.Source.Run) : [])
        {
            yield return ("the input", input);
        }

        if (head.HasLabels)
        {
            yield return ("the target", head.Target);
        }

        foreach (string name in (head.Options.Arguments ?? []).Append(head.Options.RowWeightsFrom).OfType<string>())
        {
            yield return ($"Targets.{name}", batch.Arguments.GetValueOrDefault(name));
        }
    }
}
