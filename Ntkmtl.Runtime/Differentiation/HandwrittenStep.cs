using Ntkmtl.Binding;
using Ntkmtl.Losses;

namespace Ntkmtl.Differentiation;

/// <summary>Checks the arguments of the attribute-free <c>Backward</c>, and makes a head group of each loss.</summary>
internal sealed class HandwrittenStep
{
    public HandwrittenStep(IReadOnlyList<Tensor> losses, IEnumerable<Parameter> shared, StepOptions options)
    {
        if (losses.Count == 0)
        {
            throw new ArgumentException("There are no losses. Pass one for each task.");
        }

        RequireOnePerTask(options.TaskNames?.Count, losses.Count, nameof(options.TaskNames));
        RequireOnePerTask(options.Preferences?.Count, losses.Count, nameof(options.Preferences));
        Parameter[][] heads = options.Heads is { Count: > 0 } given
            ? [.. given.Select(Trainable)] : [.. losses.Select(_ => Array.Empty<Parameter>())];
        RequireOnePerTask(heads.Length, losses.Count, nameof(options.Heads));
        Names = options.TaskNames?.ToArray() ?? [.. losses.Select((_, task) => $"losses[{task}]")];

        Parameter[] all = [.. shared];
        Shared = all.Length > 0
            ? Trainable(all) : throw new ArgumentException("There are no shared parameters, so there is nothing to balance.");
        var trunk = new HashSet<Parameter>(Shared, ReferenceEqualityComparer.Instance);
        if (Array.FindIndex(heads, head => head.Any(trunk.Contains)) is var tied and >= 0)
        {
            throw new ArgumentException(
                $"The head of task '{Names[tied]}' lists a shared parameter, but each parameter needs one owner.");
        }

        Tensor? representation = Differentiable(options.Representation);
        Groups = [.. losses.Select((loss, task) => new AutogradHead(
            [task], 0, AsLosses(loss, Names[task]), Names[task], representation, heads[task])
        {
            MixesRows = true,
        })];
    }

    public string[] Names { get; }

    public Parameter[] Shared { get; }

    public HeadGroup[] Groups { get; }

    private static void RequireOnePerTask(int? count, int tasks, string option)
    {
        if (count is not null && count != tasks)
        {
            throw new ArgumentException($"There are {tasks} losses but {count} entries in {option}.");
        }
    }

    private static Parameter[] Trainable(IEnumerable<Parameter> parameters) => ModelSplit.Trainable(parameters.Select(parameter =>
        parameter is { IsInvalid: false } ? parameter
            : throw new ArgumentException(
                "A parameter is null or disposed. to() replaces a module's parameters, so ask for them again.")));

    private static Tensor? Differentiable(Tensor? representation)
    {
        if (representation is { IsInvalid: true } or { requires_grad: false })
        {
            throw new ArgumentException(
                "The representation is disposed or has no gradient. Pass the tensor that the heads read; behind a frozen " +
                "trunk, call requires_grad_() on it before they do.");
        }

        if (representation is { is_leaf: false })
        {
            representation.retain_grad();
        }

        return representation;
    }

    private static TaskLosses AsLosses(Tensor loss, string task)
    {
        if (loss is not { IsInvalid: false } || !loss.is_floating_point())
        {
            throw new ArgumentException($"The loss of task '{task}' is null, disposed or not floating point.");
        }

        if (loss.ndim > 1 && loss.numel() != loss.size(0))
        {
            throw new ArgumentException(
                $"The loss of task '{task}' has shape {Shapes.Text(loss.shape)}. Pass a scalar, or a vector with a loss per " +
                "row.");
        }

        Tensor rows = loss.AtLeastFloat32().reshape(loss.numel(), 1);
        return loss.ndim > 0 ? TaskLosses.Mean(rows, weights: null)
            : new TaskLosses(rows[0], ones_like(rows[0]), Rows: null, _ =>
                throw new InvalidOperationException("A scalar has no parts."));
    }
}
