using Ntkmtl.Binding;

namespace Ntkmtl.Losses;

/// <summary>Brings a head's output and target into the layout of its loss.</summary>
internal static class HeadLoss
{
    public static TaskLosses Evaluate(HeadBinding head, string[] tasks, Tensor output)
    {
        Tensor target = Target(head, output);
        if (head.Options.LossMethod is not { } method)
        {
            target = target.reshape(BuiltInLoss.TargetShape(head.Options, head.Name, output.shape, target.shape));
            return head.Options.TaskPerColumn
                ? BuiltInLoss.Evaluate(head.Options, head.Name, output, target)
                : BuiltInLoss.Evaluate(head.Options, head.Name, output.unsqueeze(1), target.unsqueeze(1));
        }

        if (!head.Options.TaskPerColumn)
        {
            return new CustomLoss(head.Name, method).Evaluate(output, target);
        }

        return target.ndim >= 2 && target.size(1) == tasks.Length
            ? TaskLosses.Join(
                [.. tasks.Select((task, i) => new CustomLoss(task, method).Evaluate(output.select(1, i), target.select(1, i)))])
            : throw new ArgumentException(
                $"Head '{head.Name}': the target {Shapes.Text(target.shape)} needs a column for each of {tasks.Length} tasks.");
    }

    /// <summary>The head's target, checked to be on the device of the model's tensor.</summary>
    public static Tensor Target(HeadBinding head, Tensor beside)
    {
        Tensor target = head.RequiredTarget;
        return target.device_type == beside.device_type ? target
            : throw new ArgumentException(
                $"Task '{head.Name}': the target is on {target.device} but the model is on {beside.device}.");
    }
}
