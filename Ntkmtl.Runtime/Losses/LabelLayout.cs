using Ntkmtl.CompilerServices;

namespace Ntkmtl.Losses;

/// <summary>How a built-in loss lines a target up with an output, so that nothing is broadcast.</summary>
/// <param name="TargetShape">The shape to give the target.</param>
/// <param name="ClassesLast">Whether the output has its classes on the last dimension, and not on dimension 1.</param>
/// <param name="HasClassAxis">Whether the target has that dimension too, as probabilities and vectors do.</param>
internal readonly record struct LabelLayout(long[] TargetShape, bool ClassesLast = false, bool HasClassAxis = false)
{
    /// <summary>Set where the shapes fit both ways and a default decided.</summary>
    public StepNote? Note { get; init; }

    public static LabelLayout Of(HeadTarget target, long[] output)
    {
        TaskLoss loss = target.Options.Loss;
        bool hasClasses = loss is TaskLoss.CrossEntropy or TaskLoss.Focal or TaskLoss.Dice;
        RequireDimensions(target, output, comparesRows: hasClasses || loss == TaskLoss.Cosine);

        LabelLayout layout = hasClasses ? OfClasses(target, output) : OfElements(target, output);
        if (!Shapes.Match(layout.TargetShape, target.Labels.shape))
        {
            throw new ArgumentException(
                $"Task '{target.Name}': the target has shape {Shapes.Text(target.Labels.shape)}, but {loss} on the output " +
                $"{Shapes.Text(output)} needs {Shapes.Text(layout.TargetShape)}.");
        }

        return layout;
    }

    /// <summary>Both tensors with their classes, if they have any, on dimension 1.</summary>
    public (Tensor Output, Tensor Labels) Arrange(Tensor output, Tensor labels)
    {
        labels = labels.reshape(TargetShape);
        if (!ClassesLast)
        {
            return (output, labels);
        }

        return (output.movedim([-1], [1]), HasClassAxis ? labels.movedim([-1], [1]) : labels);
    }

    private static void RequireDimensions(HeadTarget target, long[] output, bool comparesRows)
    {
        HeadOptions options = target.Options;
        if (comparesRows && options.TaskPerColumn)
        {
            throw new ArgumentException(
                $"Head '{target.Name}': {options.Loss} compares whole rows, so it cannot have a task per column.");
        }

        if (output.Length < (comparesRows ? 2 : 1))
        {
            string needed = comparesRows ? "rows and columns" : "rows";
            throw new ArgumentException(
                $"Task '{target.Name}': the output {Shapes.Text(output)} needs {needed} for {options.Loss}.");
        }

        if (options.ClassDimension is not (null or 1 or -1))
        {
            throw new ArgumentException($"Task '{target.Name}': ClassDimension is 1 or -1, not {options.ClassDimension}.");
        }
    }

    private static LabelLayout OfElements(HeadTarget target, long[] output)
    {
        bool vectorsLast = target.Options is { Loss: TaskLoss.Cosine, ClassDimension: -1 };
        return new LabelLayout(output, ClassesLast: vectorsLast, HasClassAxis: true);
    }

    private static LabelLayout OfClasses(HeadTarget target, long[] output)
    {
        var first = new LabelLayout([output[0], .. output[2..]]);
        var last = new LabelLayout(output[..^1], ClassesLast: output.Length > 2);
        long[] given = target.Labels.shape;
        bool fitsFirst = Shapes.Match(first.TargetShape, given), fitsLast = Shapes.Match(last.TargetShape, given);
        if (!fitsFirst && !fitsLast && target.Labels.is_floating_point() && given.SequenceEqual(output))
        {
            // Probabilities have the output's shape, wherever its classes are.
            first = first with { TargetShape = output, HasClassAxis = true };
            last = last with { TargetShape = output, HasClassAxis = true };
            fitsFirst = fitsLast = true;
        }

        if (target.Options.ClassDimension is { } chosen)
        {
            return chosen == 1 ? first : last;
        }

        if (output.Length > 2 && fitsFirst && fitsLast)
        {
            return Assume(target, output, first, last);
        }

        return fitsLast ? last : first;
    }

    private static LabelLayout Assume(HeadTarget target, long[] output, LabelLayout first, LabelLayout last)
    {
        int? features = target.FeatureDimension();
        if (features == 1)
        {
            return first;
        }

        string where = features == -1 ? "the last dimension" : "dimension 1";
        string text = $"The target of task '{target.Name}' fits the output with its classes on dimension 1 or on the last of " +
            $"its {output.Length}. They are taken to be on {where}; set ClassDimension to say which.";
        return (features == -1 ? last : first) with { Note = new StepNote(NoteKind.AssumedLabels, text) };
    }
}
