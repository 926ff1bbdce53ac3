namespace Ntkmtl.Losses;

/// <summary>A loss that the user has computed whole: a hand-written one, or an objective's.</summary>
internal static class GivenLoss
{
    /// <summary>A scalar, or a vector with a loss per row.</summary>
    public static TaskLosses OfHandwritten(Tensor loss, string task)
    {
        RequireFloats(loss, task);
        if (loss.ndim > 1 && loss.numel() != loss.size(0))
        {
            throw new ArgumentException(
                $"The loss of task '{task}' has shape {Shapes.Text(loss.shape)}. Pass a scalar, or a vector with a loss per " +
                "row.");
        }

        return Mean(loss.ndim > 1 ? loss.flatten() : loss);
    }

    /// <summary>A scalar, or any values with rows.</summary>
    public static TaskLosses OfObjective(Tensor loss, string task)
    {
        RequireFloats(loss, task);
        return Mean(loss);
    }

    private static void RequireFloats(Tensor loss, string task)
    {
        if (loss is not { IsInvalid: false } || !loss.is_floating_point())
        {
            throw new ArgumentException($"The loss of task '{task}' is null, disposed or not floating point.");
        }
    }

    private static TaskLosses Mean(Tensor loss)
    {
        Tensor values = loss.AtLeastFloat32();
        if (values.ndim > 0)
        {
            return TaskLosses.Mean(values.unsqueeze(1), weights: null);
        }

        Tensor total = values.reshape(1);
        return new TaskLosses(
            total, ones_like(total), Rows: null, _ => throw new InvalidOperationException("A scalar has no parts."));
    }
}
