using System.Collections.Concurrent;
using System.Reflection;
using System.Runtime.InteropServices;

namespace Ntkmtl.Losses;

/// <summary>Runs a user's loss method for one task, and masks missing labels around it.</summary>
internal sealed class CustomLoss(string task, Func<Tensor, Tensor, Tensor> method)
{
    private static readonly ConcurrentDictionary<(MethodInfo Method, long OutputRank, long TargetRank), bool> Broadcasts = [];

    public TaskLosses Evaluate(Tensor output, Tensor target)
    {
        if (output.ndim == 0 || target.ndim == 0 || output.size(0) != target.size(0))
        {
            throw new ArgumentException(
                $"Task '{task}': the target {Shapes.Text(target.shape)} and the output {Shapes.Text(output.shape)} need the " +
                "same rows.");
        }

        Tensor missing = target.is_floating_point() ? target.isnan() : target.to(ScalarType.Int64).eq(-1);
        Tensor filled = where(missing, StandIn(target), target), loss = Call(output, filled);
        if (loss.ndim == 0)
        {
            RejectBroadcasting(output, filled);
            return OfScalar(loss, output, target, missing);
        }

        if (loss.size(0) != output.size(0) || loss.numel() > Math.Max(output.numel(), target.numel()))
        {
            throw new ArgumentException(
                $"Task '{task}': the loss method returned shape {Shapes.Text(loss.shape)} for the output " +
                $"{Shapes.Text(output.shape)} and the target {Shapes.Text(target.shape)}. " +
                "Return a scalar, or a loss per row or element; is something broadcast?");
        }

        Tensor weights = MissingElements(missing, loss.shape).logical_not().to(loss.dtype);
        return TaskLosses.Mean((loss * weights).unsqueeze(1), weights.unsqueeze(1));
    }

    /// <summary>A real label takes a missing one's place, since the loss may be infinite at 0.</summary>
    private static Tensor StandIn(Tensor target) => target.is_floating_point() && target.numel() > 0
        ? target.nanmedian().nan_to_num(1)
        : zeros([], target.dtype, target.device);

    private static Tensor MissingRows(Tensor missing) => missing.unsqueeze(-1).flatten(1).any(1);

    private static Tensor MissingElements(Tensor missing, long[] lossShape)
    {
        long[] shape = missing.shape;
        if (Shapes.Match(shape, lossShape))
        {
            return missing.reshape(lossShape);
        }

        if (lossShape.Length > 2 && Shapes.Match(shape, [lossShape[0], .. lossShape[2..]]))
        {
            return missing.reshape([lossShape[0], 1, .. lossShape[2..]]).expand(lossShape);
        }

        return shape.Length > 2 && Shapes.Match([shape[0], .. shape[2..]], lossShape)
            ? missing.any(1).reshape(lossShape)
            : MissingRows(missing).reshape([shape[0], .. lossShape.Skip(1).Select(_ => 1L)]).expand(lossShape);
    }

    private Tensor Call(Tensor output, Tensor target) =>
        method(output, target) is { IsInvalid: false } loss ? loss.AtLeastFloat32()
        : throw new InvalidOperationException($"Task '{task}': the loss method returned a null or disposed tensor.");

    /// <summary>
    /// A scalar does not show whether [rows, 1] met [rows] inside the method. A method that lets them meet also accepts two
    /// outputs with three targets, which is tried once for each method.
    /// </summary>
    private void RejectBroadcasting(Tensor output, Tensor target)
    {
        if (output.ndim != target.ndim && output.size(0) >= 3 && Shapes.Match(output.shape, target.shape) &&
            Broadcasts.GetOrAdd((method.Method, output.ndim, target.ndim), _ => Accepts(output[..2].detach(), target[..3])))
        {
            throw new ArgumentException(
                $"Task '{task}': the loss method broadcasts the output {Shapes.Text(output.shape)} against the target " +
                $"{Shapes.Text(target.shape)}. Give the target the output's shape, or reshape one of them in the method.");
        }
    }

    private bool Accepts(Tensor output, Tensor target)
    {
        try
        {
            method(output, target);
            return true;
        }
        catch (Exception error) when (error is ExternalException or ArgumentException or InvalidOperationException)
        {
            return false;
        }
    }

    /// <summary>A scalar cannot be masked or cut afterwards, so the method is called again on the rows that count.</summary>
    private TaskLosses OfScalar(Tensor lossOfAllRows, Tensor output, Tensor target, Tensor missing)
    {
        Tensor missingRows = MissingRows(missing), known = missingRows.logical_not();
        long rows = output.size(0), labelled = known.sum().ToInt64();
        if (labelled < rows && !missing[missingRows].all().ToBoolean())
        {
            throw new ArgumentException(
                $"Task '{task}': some rows are partly labelled, which a scalar loss cannot mask. Return a loss per element.");
        }

        Tensor Share(Part part)
        {
            Tensor kept = part.Slice(known).nonzero().flatten();
            return kept.numel() == 0 ? output.narrow(0, 0, 0).sum().AtLeastFloat32().reshape(1)
                : Call(part.Slice(output).index_select(0, kept), part.Slice(target).index_select(0, kept)).reshape(1)
                    * ((double)kept.numel() * part.Count / labelled);
        }

        Tensor total = labelled == rows && rows > 0 ? lossOfAllRows.reshape(1) : Share(Part.Whole);
        Dictionary<int, Tensor[]> cuts = [];
        return new TaskLosses(total, full_like(total, labelled), rows, part =>
        {
            if (!cuts.TryGetValue(part.Count, out Tensor[]? parts))
            {
                // The parts outlive the pass that first asks for them.
                cuts[part.Count] = parts =
                    [.. Enumerable.Range(0, part.Count).Select(index => Share(part with { Index = index }).KeptWith(total))];
                RequireMean(total, parts, $"cut into {part.Count} parts. Return a loss per row, or set n=1.");
            }

            return parts[part.Index];
        })
        {
            RequireMeanOverRows = () =>
                RequireMean(total, [.. Part.All(2).Select(Share)], "divided among ranks. Return a loss per row."),
        };
    }

    private void RequireMean(Tensor total, Tensor[] parts, string consequence)
    {
        double[] values = cat(parts).ToDoubles();
        double tolerance = total.dtype == ScalarType.Float64 ? 1e-9 : 1e-4;
        if (!(Math.Abs(values.Average() - total.ToDouble()) <= tolerance * values.Average(Math.Abs)))
        {
            throw new InvalidOperationException(
                $"Task '{task}': the loss method returns a scalar that is not a mean over rows, so the batch cannot be " +
                consequence);
        }
    }
}
