namespace Ntkmtl.Losses;

/// <summary>Runs a user's loss method for one task, and masks missing labels around it.</summary>
internal sealed class CustomLoss(string task, Func<Tensor, Tensor, Tensor> method)
{
    public TaskLosses Evaluate(Tensor output, Tensor target)
    {
        if (output.ndim == 0 || target.ndim == 0 || output.size(0) != target.size(0))
        {
            throw new ArgumentException(
                $"Task '{task}': the target {Shapes.Text(target.shape)} and the output {Shapes.Text(output.shape)} need the " +
                "same rows.");
        }

        Tensor missing = target.is_floating_point() ? target.isnan() : target.to(ScalarType.Int64).eq(-1);
        Tensor loss = Call(output, target.masked_fill(missing, 0));
        if (loss.ndim == 0)
        {
            return OfScalar(loss, output, target, MissingRows(missing));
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

    private static Tensor MissingRows(Tensor missing) => missing.unsqueeze(-1).flatten(1).any(1);

    private static Tensor MissingElements(Tensor missing, long[] lossShape)
    {
        long[] shape = missing.shape;
        if (Shapes.Match(shape, lossShape))
        {
            return missing.reshape(lossShape);
        }

        return shape.Length > 2 && Shapes.Match([shape[0], .. shape[2..]], lossShape)
            ? missing.any(1).reshape(lossShape)
            : MissingRows(missing).reshape([shape[0], .. lossShape.Skip(1).Select(_ => 1L)]).expand(lossShape);
    }

    private Tensor Call(Tensor output, Tensor target) =>
        method(output, target) is { IsInvalid: false } loss ? loss.AtLeastFloat32()
        : throw new InvalidOperationException($"Task '{task}': the loss method returned a null or disposed tensor.");

    /// <summary>A scalar cannot be masked or cut afterwards, so the method is called again on the rows that count.</summary>
    private TaskLosses OfScalar(Tensor lossOfAllRows, Tensor output, Tensor target, Tensor missingRows)
    {
        Tensor known = missingRows.logical_not();
        long rows = output.size(0), labelled = known.sum().ToInt64();
        if (labelled < rows && target.is_floating_point() && target[missingRows].isnan().logical_not().any().ToBoolean())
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
                cuts[part.Count] = parts = [.. Part.All(part.Count).Select(each => Share(each).KeptWith(total))];
                RequireMean(total, parts);
            }

            return parts[part.Index];
        });
    }

    private void RequireMean(Tensor total, Tensor[] parts)
    {
        double[] values = cat(parts).ToDoubles();
        double tolerance = total.dtype == ScalarType.Float64 ? 1e-9 : 1e-4;
        if (!(Math.Abs(values.Average() - total.ToDouble()) <= tolerance * values.Average(Math.Abs)))
        {
            throw new InvalidOperationException(
                $"Task '{task}': the loss method returns a scalar that is not a mean over rows, so the batch cannot be " +
                $"cut into {parts.Length} parts. Return a loss per row, or set n=1.");
        }
    }
}
