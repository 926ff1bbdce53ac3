namespace Ntkmtl.Losses;

/// <summary>Runs a user's loss method, and masks missing labels around it.</summary>
internal static class CustomLoss
{
    public static TaskLosses Evaluate(HeadTarget target, string[] tasks, Tensor[] outputs)
    {
        var call = new LossCall(target.Options, target.Name, outputs, target.Labels, target.Arguments, target.Element);
        RequireSameRows(call);
        if (!target.Options.TaskPerColumn)
        {
            return OfOneCall(call, target.RowWeights, hasTaskAxis: false);
        }

        if (call.Labels.ndim < 2 || call.Labels.size(1) != tasks.Length)
        {
            throw new ArgumentException(
                $"Head '{target.Name}': the target {Shapes.Text(call.Labels.shape)} needs a column for each of {tasks.Length} " +
                "tasks.");
        }

        if (LossProbes.NeedsAllColumns(call))
        {
            return OfOneCall(call, target.RowWeights, hasTaskAxis: true);
        }

        return TaskLosses.Join(
            [.. tasks.Select((task, i) => OfOneCall(call.OnColumn(i, task), target.RowWeights, hasTaskAxis: false))]);
    }

    private static TaskLosses OfOneCall(LossCall call, Tensor? rowWeights, bool hasTaskAxis)
    {
        var mask = new LabelMask(call.Options, call.Labels);
        StepNote[] notes = mask.Note(call.Task) is { } note ? [note] : [];
        LossCall filled = call with { Labels = mask.Filled };
        Tensor loss = filled.Invoke();
        if (loss.ndim == 0)
        {
            RequireUsableScalar(filled, rowWeights);
            return new ScalarLoss(call, mask).Losses(loss) with { Notes = notes };
        }

        RequireLossPerRow(call, loss);
        Tensor WithTaskAxis(Tensor values) => hasTaskAxis ? values : values.unsqueeze(1);
        if (mask.IsKnownEmpty)
        {
            return new ElementLosses(WithTaskAxis(loss), Weights: null).Mean(rowWeights);
        }

        Tensor known = mask.OfLoss(loss.shape).logical_not().to(loss.dtype);
        return new ElementLosses(WithTaskAxis(loss * known), WithTaskAxis(known)).Mean(rowWeights) with { Notes = notes };
    }

    private static void RequireSameRows(LossCall call)
    {
        (Tensor output, Tensor labels) = (call.Output, call.Labels);
        if (output.ndim == 0 || labels.ndim == 0 || output.size(0) != labels.size(0))
        {
            throw new ArgumentException(
                $"Task '{call.Task}': the target {Shapes.Text(labels.shape)} and the output {Shapes.Text(output.shape)} need " +
                "the same rows.");
        }
    }

    private static void RequireLossPerRow(LossCall call, Tensor loss)
    {
        long largest = call.Outputs.Concat(call.Arguments).Append(call.Labels).Max(tensor => tensor.numel());
        if (loss.size(0) != call.Output.size(0) || loss.numel() > largest)
        {
            throw new ArgumentException(
                $"Task '{call.Task}': the loss method returned shape {Shapes.Text(loss.shape)} for the output " +
                $"{Shapes.Text(call.Output.shape)} and the target {Shapes.Text(call.Labels.shape)}. " +
                "Return a scalar, or a loss per row or element; is something broadcast?");
        }
    }

    private static void RequireUsableScalar(LossCall call, Tensor? rowWeights)
    {
        if (rowWeights is not null)
        {
            throw new ArgumentException(
                $"Task '{call.Task}': the loss method returns a scalar, whose rows cannot be weighted. Return a loss per row.");
        }

        if (LossProbes.Broadcasts(call))
        {
            throw new ArgumentException(
                $"Task '{call.Task}': the loss method broadcasts the output {Shapes.Text(call.Output.shape)} against the " +
                $"target {Shapes.Text(call.Labels.shape)}. Give the target the output's shape, or reshape one of them in the " +
                "method.");
        }
    }
}
