using Ntkmtl.Numerics;

namespace Ntkmtl.Losses;

/// <summary>Brings a head's output and target into the layout of its loss.</summary>
internal static class HeadLoss
{
    public static TaskLosses Evaluate(HeadTarget target, string[] tasks, Tensor[] outputs)
    {
        using var fullPrecision = AutocastSwitch.During(false);
        target = target.CheckedBeside(outputs[0]);
        if (target.Options.HasLossMethod)
        {
            return CustomLoss.Evaluate(target, tasks, outputs);
        }

        LabelLayout layout = LabelLayout.Of(target, outputs[0].shape);
        var (output, labels) = layout.Arrange(outputs[0], target.Labels);
        TaskLosses losses = target.Options.TaskPerColumn
            ? BuiltInLoss.Evaluate(target, output, labels)
            : BuiltInLoss.Evaluate(target, output.unsqueeze(1), labels.unsqueeze(1));
        return layout.Note is null ? losses : losses with { Notes = [layout.Note] };
    }
}
