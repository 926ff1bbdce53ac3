using Ntkmtl.Losses;
using Ntkmtl.Sharding;

namespace Ntkmtl.Differentiation;

/// <summary>A step from losses that the user computed. Their graph is the user's, and lives until they are disposed.</summary>
internal sealed class HandwrittenGraph : TaskGraph
{
    private readonly StepOptions options;

    /// <summary>Null when the heads are whatever else the losses reach.</summary>
    private readonly Parameter[]? heads;
    private bool reachedShared;

    private HandwrittenGraph(string[] names, HeadGroup[] groups, Parameter[] shared, StepOptions options, Replica? replica)
        : base(names, options.Preferences?.ToArray() ?? [.. names.Select(_ => 1.0)], groups, shared, replica)
    {
        this.options = options;
        heads = options.Heads is null ? null : HeadParameters;
    }

    public static HandwrittenGraph From(IReadOnlyList<Tensor> losses, Parameter[] shared, StepOptions options, Replica? replica)
    {
        options = replica?.WithHeads(options, shared, losses.Count) ?? options;
        var step = new HandwrittenStep(losses, shared, options);
        return new HandwrittenGraph(step.Names, step.Groups, step.Shared, options, replica);
    }

    public override Tensor Representation(int source) => options.Representation ?? throw AutogradHead.RepresentationNeeded();

    public override Tensor?[] SharedGradient(int task, Part part) => Noted(Pass(Only(task), part, Shared));

    public override Tensor?[]? Finish(double[]? sharedWeights, double[] headWeights, Part part)
    {
        if (Groups.Cast<AutogradHead>().Max(head => head.ReadsInput) is { } readsInput && !OnAnyRank(readsInput))
        {
            throw new InvalidOperationException(
                "No loss depends on the representation that was passed. Pass the very tensor that the heads read.");
        }

        bool onePass = sharedWeights is not null && sharedWeights.AsSpan().SequenceEqual(headWeights);
        Tensor?[]? shared = sharedWeights is null || onePass ? null : Noted(Pass(sharedWeights, part, Shared));
        if (!onePass)
        {
            RequireReachedShared();
        }

        if (heads is null)
        {
            var (losses, cotangents) = Weighted(headWeights, part);
            Tensor?[] reached = losses.Length == 0
                ? new Tensor?[Shared.Length] : Backprop.ToAllLeaves(losses, cotangents, Shared, "the losses");
            shared = onePass ? Noted(reached) : shared;
        }
        else
        {
            Tensor?[] gradients = Pass(headWeights, part, onePass ? [.. heads, .. Shared] : heads);
            Ledger.Add(heads, gradients);
            shared = onePass ? Noted(gradients[heads.Length..]) : shared;
        }

        RequireReachedShared();
        return shared;
    }

    protected override bool HasNonFiniteGradient(int task) =>
        !Gradients.AllFinite(Pass(Only(task), Part.Whole, [.. Shared, .. heads ?? []]));

    protected override string Describe(Parameter? parameter) =>
        parameter is null ? "the shared parameters" : $"a parameter of shape {Shapes.Text(parameter.shape)}";

    private double[] Only(int task) => [.. Names.Select((_, other) => other == task ? 1.0 : 0.0)];

    private (Tensor[] Losses, Tensor[] Cotangents) Weighted(double[] weights, Part part)
    {
        HeadGroup[] counted = Array.FindAll(Groups, group => weights[group.Tasks[0]] != 0);
        return ([.. counted.Select(group => group.Losses[part])],
            [.. counted.Select(group => group.Columns(weights).Like(group.Losses.Totals))]);
    }

    private Tensor?[] Pass(double[] weights, Part part, Parameter[] inputs)
    {
        var (losses, cotangents) = Weighted(weights, part);
        string what = losses.Length == 1 ? $"task '{Names[Present.First(task => weights[task] != 0)]}'" : "the losses";
        return Backprop.Gradients(losses, cotangents, inputs, Backprop.Graph.Keep, what);
    }

    private Tensor?[] Noted(Tensor?[] sharedGradient)
    {
        reachedShared |= Array.Exists(sharedGradient, gradient => gradient is not null);
        return sharedGradient;
    }

    private void RequireReachedShared()
    {
        // Weights of zero skip their passes, so look before blaming the model.
        if (Shared.Length > 0 && !OnAnyRank(reachedShared) &&
            !OnAnyRank(Present.Any(task => SharedGradient(task, Part.Whole).Any(g => g is not null))))
        {
            throw new InvalidOperationException(
                "No loss depends on the shared parameters, so they would not learn. Is the representation detached, " +
                "or do they belong to another model?");
        }
    }
}
