using Ntkmtl.Losses;
using Ntkmtl.Sharding;

namespace Ntkmtl.Differentiation;

/// <summary>A step of an annotated model. The graph is cut at the representation: heads once, then the trunk.</summary>
internal sealed class ModelGraph : TaskGraph
{
    /// <summary>The closed form of the trunk costs an extra pass and some set-up.</summary>
    private const int PassesThatRepayClosedForm = 6;

    private readonly nn.Module model;
    private readonly IReadOnlyList<Tensor> representations;

    private ModelGraph(
        nn.Module model, IReadOnlyList<Tensor> representations, HeadRunner heads, Parameter[] shared, Replica? replica)
        : base(heads.Names, heads.Preferences, heads.Groups, shared, replica)
    {
        this.model = model;
        this.representations = representations;
    }

    public static ModelGraph Run(TaskBatch batch, StepNeeds needs, Replica? replica = null)
    {
        Parameter[] shared = batch.Split.TrainableShared();

        // The closed form's factors of different ranks' rows do not add up.
        bool manyPasses = replica is null && CountTasks(batch) * needs.PassesPerTask >= PassesThatRepayClosedForm;
        DenseTrunk? dense = manyPasses && batch.PlainTrunk is var (trunk, input) ? DenseTrunk.TryRun(trunk, input, shared) : null;
        IReadOnlyList<Tensor> representations = dense is null ? batch.RunTrunk() : [dense.Output];
        if (dense is null && shared.Length > 0 && representations.Any(z => z.numel() > 0) &&
            !representations.Any(z => z.requires_grad))
        {
            throw new InvalidOperationException(
                $"The representation of {batch.Split.Model.GetName()} has no gradient, so the trunk would not learn: " +
                "it is detached, or does not depend on the trunk's trainable parameters.");
        }

        var heads = new HeadRunner(batch, representations, keepGraphs: needs.HeadGraphs);
        return new ModelGraph(batch.Split.Model, representations, heads, shared, replica) { DenseTrunk = dense };
    }

    public static double[] Evaluate(TaskBatch batch, Replica? replica)
    {
        var heads = new HeadRunner(batch, batch.RunTrunk(), keepGraphs: false);
        var (losses, labels) = ReadLosses(heads.Names, heads.Groups);
        return replica?.Mean(losses, labels).Losses ?? losses;
    }

    public override Tensor Representation(int source) => representations[source];

    public override Tensor?[] SharedGradient(int task, Part part)
    {
        NativeHeap.KeepFreedMemory();
        var (group, column) = Place(task);
        return ThroughTrunk([(group.Source, group.Cotangent(column, part))], Backprop.Graph.Keep);
    }

    public override Tensor?[]? Finish(double[]? sharedWeights, double[] headWeights, Part part)
    {
        foreach (HeadGroup group in Groups)
        {
            if (group.Columns(headWeights) is var weights && weights.Any(weight => weight != 0))
            {
                group.AddHeadGradients(weights, part, Ledger);
            }
        }

        if (sharedWeights is null)
        {
            return null;
        }

        (int, Tensor?)[] cotangents = [.. Groups.GroupBy(group => group.Source)
            .Select(groups => (groups.Key, RepresentationStatistics.Sum(groups, sharedWeights, part)))];
        Array.ForEach(Groups, group => group.Release());
        return ThroughTrunk(cotangents, Backprop.Graph.Free);
    }

    protected override bool HasNonFiniteGradient(int task)
    {
        var (group, column) = Place(task);
        return group.HasNonFiniteGradient(column);
    }

    protected override string Describe(Parameter? parameter) =>
        model.named_parameters().FirstOrDefault(entry => ReferenceEquals(entry.parameter, parameter)).name is { } name
            ? $"'{name}'" : "the trunk";

    private static long CountTasks(TaskBatch batch) =>
        batch.Heads.Sum(head => head.Options.TaskPerColumn && head.RequiredTarget.ndim > 1 ? head.RequiredTarget.size(1) : 1);

    private Tensor?[] ThroughTrunk(IEnumerable<(int Source, Tensor? Cotangent)> cotangents, Backprop.Graph graph)
    {
        if (DenseTrunk is not null)
        {
            return cotangents.Single().Cotangent is { } cotangent
                ? DenseTrunk.Gradient(cotangent, Shared) : new Tensor?[Shared.Length];
        }

        var live =
            cotangents.Where(entry => entry.Cotangent is not null && representations[entry.Source].requires_grad).ToArray();
        return Backprop.Gradients(
            [.. live.Select(entry => representations[entry.Source])], [.. live.Select(entry => entry.Cotangent!)], Shared,
            graph, "the trunk");
    }
}
