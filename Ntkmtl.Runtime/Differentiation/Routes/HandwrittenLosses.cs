using Ntkmtl.Binding;
using Ntkmtl.Losses;

namespace Ntkmtl.Differentiation;

/// <summary>The arguments of the attribute-free <c>Backward</c>, checked.</summary>
internal sealed class HandwrittenLosses
{
    public HandwrittenLosses(IReadOnlyList<Tensor> losses, IEnumerable<Parameter> shared, StepOptions options)
    {
        if (losses.Count == 0)
        {
            throw new ArgumentException("There are no losses. Pass one for each task.");
        }

        RequireOnePerTask(options.TaskNames?.Count, losses.Count, nameof(options.TaskNames));
        RequireOnePerTask(options.Preferences?.Count, losses.Count, nameof(options.Preferences));
        Names = options.TaskNames?.ToArray() ?? [.. losses.Select((_, task) => $"losses[{task}]")];
        Preferences = options.Preferences?.ToArray() ?? [.. losses.Select(_ => 1.0)];

        ListsHeads = options.Heads is { Count: > 0 };
        HasNoHeads = options.Heads is { Count: 0 };
        Heads = ListsHeads ? [.. options.Heads!.Select(Trainable)] : [.. losses.Select(_ => Array.Empty<Parameter>())];
        RequireOnePerTask(Heads.Length, losses.Count, nameof(options.Heads));
        Outside = Trainable(options.Outside ?? []);

        Parameter[] all = [.. shared];
        if (all.Length == 0)
        {
            throw new ArgumentException("There are no shared parameters, so there is nothing to balance.");
        }

        Shared = Trainable(all);
        RequireOneOwner();
        Input = InputOf(options.Representation);
        Losses = [.. losses.Zip(Names, GivenLoss.OfHandwritten)];
    }

    public string[] Names { get; }

    public double[] Preferences { get; }

    public TaskLosses[] Losses { get; }

    public Parameter[] Shared { get; }

    /// <summary>The parameters that each task has listed.</summary>
    public Parameter[][] Heads { get; }

    public Parameter[] Outside { get; }

    public bool ListsHeads { get; }

    /// <summary>Whether the user has said that only the shared parameters get gradients.</summary>
    public bool HasNoHeads { get; }

    public HeadInput? Input { get; }

    private static void RequireOnePerTask(int? count, int tasks, string option)
    {
        if (count is not null && count != tasks)
        {
            throw new ArgumentException($"There are {tasks} losses but {count} entries in {option}.");
        }
    }

    private static Parameter[] Trainable(IEnumerable<Parameter> parameters)
    {
        Parameter[] all = [.. parameters];
        if (!Array.TrueForAll(all, parameter => parameter is { IsInvalid: false }))
        {
            throw new ArgumentException(
                "A parameter is null or disposed. to() replaces a module's parameters, so ask for them again.");
        }

        return ModelSplit.Trainable(all);
    }

    private static HeadInput? InputOf(Tensor? representation)
    {
        if (representation is { IsInvalid: true } or { requires_grad: false })
        {
            throw new ArgumentException(
                "The representation is disposed or has no gradient. Pass the tensor that the heads read; behind a frozen " +
                "trunk, call requires_grad_() on it before they do.");
        }

        return representation is null ? null : HeadInput.Given(representation);
    }

    private void RequireOneOwner()
    {
        HashSet<nint> trunk = [.. Shared.Select(Tensors.Identity)];
        int tied = Array.FindIndex(Heads, head => head.Any(parameter => trunk.Contains(parameter.Identity())));
        if (tied >= 0)
        {
            throw new ArgumentException(
                $"The head of task '{Names[tied]}' lists a shared parameter, but each parameter needs one owner.");
        }

        if (Outside.Without(Heads.SelectMany(head => head).Concat(Shared)).Length < Outside.Length)
        {
            throw new ArgumentException(
                "StepOptions.Outside lists a shared parameter or a head's, but each parameter needs one owner.");
        }
    }
}
