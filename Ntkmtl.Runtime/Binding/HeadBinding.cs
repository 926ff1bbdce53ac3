using Ntkmtl.CompilerServices;

namespace Ntkmtl.Binding;

/// <summary>One head module or method with its target. It is one task, or one per column.</summary>
internal sealed record HeadBinding(HeadOptions Options, Tensor? Target)
{
    /// <summary>The member, with the index or key for an element.</summary>
    public string Member { get; init; } = Options.Member;

    public string Name { get; init; } = Options.Name ?? Options.Member;

    /// <summary>Which of the batch's representations the head reads.</summary>
    public int Source { get; init; }

    public nn.Module? Module { get; init; }

    /// <summary>The module again, where the generator chose the closed form.</summary>
    public Linear? Linear { get; init; }

    public Func<Tensor, Tensor>? Method { get; init; }

    public Tensor RequiredTarget => Target is { IsInvalid: false } ? Target
        : throw new ArgumentException(
            $"The target of task '{Name}' is null or disposed. Mark missing labels with NaN or class -1.");

    public static IReadOnlyList<string>? CheckedTaskNames(HeadOptions options, long tasks) =>
        options.TaskNames is null || options.TaskNames.Count == tasks ? options.TaskNames
            : throw new ArgumentException($"Head '{options.Member}' has {tasks} tasks but {options.TaskNames.Count} task names.");

    public Tensor Run(Tensor representation) =>
        Method is null ? ((nn.IModule<Tensor, Tensor>)Module!).call(representation) : Method(representation);

    /// <summary>The names of the head's tasks, given the shape of its output.</summary>
    public IEnumerable<string> TaskNames(long[] outputShape)
    {
        if (!Options.TaskPerColumn)
        {
            return [Name];
        }

        return outputShape.Length < 2
            ? throw new ArgumentException(
                $"Head '{Name}' has a task per column, but its output {Shapes.Text(outputShape)} has no columns.")
            : CheckedTaskNames(Options, outputShape[1]) ?? Enumerable.Range(0, (int)outputShape[1]).Select(i => $"{Name}[{i}]");
    }
}
