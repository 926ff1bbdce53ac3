using Ntkmtl.CompilerServices;

namespace Ntkmtl.Binding;

/// <summary>Computes an objective from the outputs of each declared head, and from its own tensors.</summary>
internal delegate Tensor ObjectiveMethod(IReadOnlyList<IReadOnlyList<Tensor>> outputs, IReadOnlyList<Tensor> arguments);

/// <summary>What a head reads.</summary>
/// <param name="Run">Which run of the trunk. There are several where tasks bring their own inputs.</param>
/// <param name="Position">Which tensor of that run's result, or null for all of them.</param>
internal readonly record struct HeadSource(int Run, int? Position);

/// <summary>
/// One head module or method with its target, or one objective. It is a task, one per column, or only an output.
/// </summary>
internal sealed record HeadBinding(HeadOptions Options, Tensor? Target)
{
    /// <summary>The member, with the index or key for an element.</summary>
    public string Member { get; init; } = Options.Member;

    public string Name { get; init; } = Options.Name ?? Options.Member;

    /// <summary>Which of the model's head declarations it comes from. A list's elements share one.</summary>
    public int Declaration { get; init; }

    /// <summary>Its index in a list or dictionary of heads.</summary>
    public int Element { get; init; }

    public HeadSource Source { get; init; }

    public nn.Module? Module { get; init; }

    /// <summary>The module again, where the generator chose the closed form.</summary>
    public Linear? Linear { get; init; }

    public Func<Tensor[], IReadOnlyList<Tensor>>? Method { get; init; }

    public ObjectiveMethod? Objective { get; init; }

    /// <summary>Whether it is scored against a target, as an objective or a mere output is not.</summary>
    public bool HasLabels => Objective is null && !Options.OutputOnly;

    /// <summary>Whether running it and its loss runs nothing but TorchSharp's own layers and ours.</summary>
    public bool IsPlain => Module is not null && !Options.HasLossMethod && Layers.ArePlain(Module);

    public static IReadOnlyList<string>? CheckedTaskNames(HeadOptions options, long tasks)
    {
        if (options.TaskNames is { } names && names.Count != tasks)
        {
            throw new ArgumentException($"Head '{options.Member}' has {tasks} tasks but {names.Count} task names.");
        }

        return options.TaskNames;
    }

    public Tensor[] Run(Tensor[] read)
    {
        IReadOnlyList<Tensor>? outputs = Method is null ? [CallModule(read)] : Method(read);
        if (outputs is not { Count: > 0 } || !outputs.All(output => output is { IsInvalid: false }))
        {
            throw new InvalidOperationException($"Head '{Name}' returned a null or disposed tensor.");
        }

        return [.. outputs];
    }

    /// <summary>The names of the head's tasks, given the shape of its output.</summary>
    public string[] TaskNames(long[] outputShape)
    {
        if (!Options.TaskPerColumn)
        {
            return [Name];
        }

        if (outputShape.Length < 2)
        {
            throw new ArgumentException(
                $"Head '{Name}' has a task per column, but its output {Shapes.Text(outputShape)} has no columns.");
        }

        int columns = (int)outputShape[1];
        return [.. CheckedTaskNames(Options, columns) ?? Enumerable.Range(0, columns).Select(i => $"{Name}[{i}]")];
    }

    private Tensor CallModule(Tensor[] read) => Options.ReadsWholeResult
        ? ((nn.IModule<Tensor[], Tensor>)Module!).call(read)
        : ((nn.IModule<Tensor, Tensor>)Module!).call(read[0]);
}
