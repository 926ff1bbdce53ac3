using Ntkmtl.Binding;
using Ntkmtl.Collectives;
using Ntkmtl.Numerics;

namespace Ntkmtl.Differentiation;

/// <summary>Runs an annotated model forward, and chooses the routes of its trunk and heads.</summary>
internal static class ModelGraph
{
    /// <summary>The closed form of the trunk costs an extra pass and some set-up.</summary>
    private const int PassesThatRepayClosedForm = 6;

    /// <summary>The rows times the shared parameters from which it pays for a single task too.</summary>
    private const long SizeThatRepaysClosedForm = 1 << 24;

    public static TaskGraph Run(TaskBatch batch, StepNeeds needs) => Run(batch.Bound, needs, Replica.Alone);

    public static TaskGraph Run(BoundBatch batch, StepNeeds needs, Replica replica)
    {
        batch = ChannelsLast.WhereItPays(batch);
        ModelSplit split = batch.Split;
        Parameter[] shared = split.Trainable(Side.Trunk);
        DenseLayers? dense = RepaysClosedForm(batch, needs, replica.Ranks, shared) ? DenseLayers.TryRun(batch, shared) : null;
        var index = new LeafIndex(shared, () => split.Trainable(Side.Head), () => split.Trainable(Side.Outside));
        var beneath = new TrunkLeaves(index);
        IReadOnlyList<Tensor> RunTrunk(int run)
        {
            IReadOnlyList<Tensor> result = dense is null ? batch.RunTrunk(run) : [dense.Output];
            if (!StaysWithinItself(batch))
            {
                beneath.Add(result);
            }

            return result;
        }

        bool IsParameterFree(Tensor z) => AutogradGraph.IsReadable && !index.MeetsShared(AutogradGraph.Walk([z], []));
        var results = new TrunkResults(batch.TrunkRuns.Length, RunTrunk, IsParameterFree);
        bool plainHeadsAreClosed = PlainHeadsAreClosed(batch);
        bool MaySever() => plainHeadsAreClosed && beneath.OfHeads.Length == 0;
        var heads = new HeadRunner(batch, results, MaySever, fusesTowers: !needs.HeadGraphs);

        // The cuts are leaves of our own, which a loss meets when it passes through another head's input.
        index.Ignore(results.Cuts);
        var router = new HeadRouter(split, index, beneath);
        HeadGroup[] groups = [.. router.Route(heads.WithGraph), .. heads.Fused];
        bool anyGoesAround = Array.Exists(groups, group => group.Coverage.GoesAround);
        if (!anyGoesAround || !AutogradGraph.IsReadable)
        {
            RequireTrunkGraph(batch, results, shared);
        }

        if (needs.HeadGraphs)
        {
            Array.ForEach(groups, group => group.KeepGraph());
        }

        Trunk trunk = dense is null || anyGoesAround
            ? new Trunk(shared, beneath.Upstream)
            : new DenseTrunk(dense, shared, beneath.Upstream);
        var pass = new ForwardPass(heads.Names, heads.Preferences, groups, trunk)
        {
            Notes = router.Notes,
            HeadParameters = () => split.Trainable(Side.Head),
            Outside = () => split.Trainable(Side.Outside),
            ReachesForeignLeaves = index.HasMetForeign || (anyGoesAround && !AutogradGraph.IsReadable),
            MayMissTrunk = batch.TrunkRuns.Length == 0,
            DescribeParameter = parameter => Describe(split.Model, parameter),
        };
        return new TaskGraph(pass, replica);
    }

    /// <summary>The losses of this rank's rows, with no step to follow.</summary>
    public static TaskTotals Evaluate(BoundBatch batch)
    {
        using var scope = NewDisposeScope();
        if (!batch.RunsUserCode)
        {
            using var noGradients = no_grad();
            return Totals(batch);
        }

        // The user's code may take a derivative, which without a graph would fail or end the process.
        bool mayHoldInferenceTensors = is_inference_mode_enabled() && batch.MapTensors is not null;
        using var ordinaryTensors = inference_mode(false);
        using var gradientMode = enable_grad(true);
        return Totals(mayHoldInferenceTensors ? batch.Copy(_ => { }) : batch);
    }

    private static TaskTotals Totals(BoundBatch batch)
    {
        batch = ChannelsLast.WhereItPays(batch);
        var results = new TrunkResults(batch.TrunkRuns.Length, batch.RunTrunk, isParameterFree: z => z.is_leaf);
        var heads = new HeadRunner(batch, results, maySever: static () => true, fusesTowers: true);
        var ofGraphs = heads.WithGraph.Select(head => (head.Tasks, head.Losses));
        var ofFused = heads.Fused.Select(group => (group.Tasks, group.Losses));
        return TaskTotals.Read(heads.Names, [.. ofGraphs, .. ofFused]);
    }

    /// <summary>Whether the trunk is known to reach only its own parameters, so that its graph need not be read.</summary>
    private static bool StaysWithinItself(BoundBatch batch) =>
        batch is { OnlyInput.requires_grad: false, Split.HasComputedParameters: false, TrunkModule: { } trunk }
        && Layers.ArePlain(trunk);

    /// <summary>A plain head stays within itself unless a parameter ties it to something else.</summary>
    private static bool PlainHeadsAreClosed(BoundBatch batch)
    {
        bool trunkIsKnown = AutogradGraph.IsReadable || (!batch.RunsUserCode && batch.HasOnlyConstants);
        return trunkIsKnown && !batch.Split.HasComputedParameters;
    }

    private static bool RepaysClosedForm(BoundBatch batch, StepNeeds needs, Ranks ranks, Parameter[] shared)
    {
        // The closed form's factors of different ranks' rows do not add up.
        if (needs is { PassesPerTask: 0, SingleTasks: false } || ranks.Count > 1)
        {
            return false;
        }

        long rows = batch.OnlyInput is { ndim: 2 } input ? input.size(0) : 0;
        if (needs.SingleTasks && rows * shared.Sum(parameter => parameter.numel()) >= SizeThatRepaysClosedForm)
        {
            return true;
        }

        static long Tasks(HeadBinding head) =>
            head is { Options.TaskPerColumn: true, Target: { IsInvalid: false, ndim: > 1 } target } ? target.size(1) : 1;
        return batch.Heads.Sum(Tasks) * needs.PassesPerTask >= PassesThatRepayClosedForm;
    }

    private static void RequireTrunkGraph(BoundBatch batch, TrunkResults results, Parameter[] shared)
    {
        if (shared.Length > 0 && !results.All.Any(z => z.requires_grad) && results.All.Any(z => z.numel() > 0))
        {
            throw new InvalidOperationException(
                $"The representation of {batch.Split.Model.GetName()} has no gradient, so the trunk would not learn: " +
                "it is detached, or does not depend on the trunk's trainable parameters.");
        }
    }

    private static string Describe(nn.Module model, Parameter? parameter)
    {
        string? name = model.named_parameters().FirstOrDefault(entry => ReferenceEquals(entry.parameter, parameter)).name;
        return name is null ? "the trunk" : $"'{name}'";
    }
}
