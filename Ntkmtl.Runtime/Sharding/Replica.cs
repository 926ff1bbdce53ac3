using System.Runtime.InteropServices;
using Ntkmtl.Binding;
using Ntkmtl.Differentiation;
using Ntkmtl.Losses;

namespace Ntkmtl.Sharding;

/// <summary>
/// One rank's copy of a model and a method. It turns the losses of the rank's rows into its shares of the global batch's
/// losses. From then on every gradient of the global batch is the plain sum of the ranks' gradients.
/// </summary>
internal sealed class Replica(Ranks ranks, nn.Module[] models, WeighterState state)
{
    /// <summary>By task, the latest step's global losses and this rank's share of the labels.</summary>
    private (double[] Losses, double[] Shares) latest = ([], []);

    public Ranks Ranks => ranks;

    private IEnumerable<Parameter> Parameters => models.SelectMany(model => model.parameters());

    /// <summary>From each rank's losses and label weights by task, those of the global batch.</summary>
    public (double[] Losses, double[] Labels) Mean(double[] losses, double[] labels)
    {
        double[] sums = [.. losses.Zip(labels, (loss, weight) => loss * weight), .. labels];
        ranks.Sum(sums);
        double[] totals = sums[labels.Length..];
        return ([.. totals.Select((total, task) => total > 0 ? sums[task] / total : 0)], totals);
    }

    /// <summary>The global losses of the latest step's batch, from those that each rank has evaluated again.</summary>
    public IReadOnlyList<double> MeanAgain(IReadOnlyList<double> losses)
    {
        var (before, shares) = latest;
        if (losses.Count != shares.Length)
        {
            return losses;
        }

        // Summing the changes keeps unchanged losses unchanged to the last bit.
        double[] changes = [.. shares.Select((share, task) => share > 0 ? share * (losses[task] - before[task]) : 0)];
        ranks.Sum(changes);
        return [.. before.Zip(changes, (loss, change) => loss + change)];
    }

    /// <summary>Makes each group's losses a share of the global ones, and returns those with their label weights.</summary>
    public (double[] Losses, double[] Labels) Join(TaskGraph graph, HeadGroup[] groups, double[] losses, double[] labels)
    {
        Verify(graph, groups);
        Shard[] shards = Shard.Locate(
            ranks, [.. groups.Select(group => group.Losses.Rows!.Value), .. groups.Select(group => group.MixesRows ? 1L : 0)]);
        var global = Mean(losses, labels);
        latest = (global.Losses, [.. labels.Zip(global.Labels, (own, all) => own > 0 ? own / all : 0)]);
        foreach (var (i, group) in groups.Index())
        {
            group.Losses = group.Losses.AsShare(group.Columns(latest.Shares), shards[i]);
            group.MixesRows = shards[groups.Length + i].Total > 0;
        }

        return global;
    }

    /// <summary>Rank 0's weights, so that even a method with random numbers of its own makes one decision.</summary>
    public TaskWeights OfFirst(TaskWeights weights)
    {
        double[] both = [.. weights.Shared, .. weights.Heads];
        ranks.Broadcast(MemoryMarshal.AsBytes(both.AsSpan()));
        return weights with { Shared = both[..weights.Shared.Count], Heads = both[weights.Shared.Count..] };
    }

    /// <summary>A gradient can be summed only if its parameter is known, so "every other leaf" means the models'.</summary>
    public StepOptions WithHeads(StepOptions options, Parameter[] shared, int tasks)
    {
        Parameter[] others = ModelSplit.Trainable(Parameters.Except<Parameter>(shared, ReferenceEqualityComparer.Instance));
        return options.Heads is not null ? options
            : options with { Heads = [.. Enumerable.Range(0, tasks).Select(task => task == 0 ? others : [])] };
    }

    private void Verify(TaskGraph graph, HeadGroup[] groups)
    {
        foreach (HeadGroup group in groups)
        {
            TaskLosses losses = group.Losses.Rows is not null ? group.Losses : throw new ArgumentException(
                $"The loss of task '{graph.Names[group.Tasks[0]]}' is a scalar, which does not tell how much of the global " +
                "batch this rank holds. Pass a loss per row (Reduction.None).");
            losses.RequireMeanOverRows?.Invoke();
        }

        Dictionary<Parameter, int> numbers = new(ReferenceEqualityComparer.Instance);
        foreach (Parameter parameter in Parameters)
        {
            numbers.TryAdd(parameter, numbers.Count);
        }

        int Number(Parameter parameter) => numbers.TryGetValue(parameter, out int number) ? number
            : throw new InvalidOperationException(
                $"The step trains a parameter of shape {Shapes.Text(parameter.shape)} that belongs to no module passed to " +
                "Distribute, so it may differ between the ranks. Pass every module that is trained.");

        ranks.Agree(FormattableString.Invariant($"""
            step {state.Steps} and epoch {state.Epochs} of the method, with random state {state.Contents.Random}
            the tasks {string.Join(", ", graph.Names)}
            the preferences {string.Join(", ", graph.Preferences.Select(value => FormattableString.Invariant($"{value}")))}
            the trainable shared parameters number {string.Join(", ", graph.Shared.Select(Number))}
            the trainable head parameters number {string.Join(", ", graph.HeadParameters.Select(Number))}
            heads and target types grouped as {string.Join(", ", groups.Select(Describe))}
            """));
    }

    private static string Describe(HeadGroup group) => $"{group.GetType().Name}({string.Join(' ', group.Tasks)})";
}
