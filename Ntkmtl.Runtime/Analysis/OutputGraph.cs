using Ntkmtl.Binding;
using Ntkmtl.Differentiation;

namespace Ntkmtl.Analysis;

/// <summary>One task's output, with the graph behind it.</summary>
internal sealed record TaskOutput(string Name, Tensor Values)
{
    public long Count(NtkOptions options) => Math.Min(Values.numel(), options.OutputsPerTask ?? long.MaxValue);

    /// <summary>
    /// The kept outputs, as ascending positions in row-major order. A site is a row, or a pixel of one. Tasks with equally
    /// many sites get the same ones, so that their off-diagonal block compares like with like.
    /// </summary>
    public long[] Positions(NtkOptions options)
    {
        int count = (int)Count(options);
        long channels = Values.ndim > 1 ? Values.size(1) : 1, sites = Values.numel() / channels;
        long pixels = Values.ndim > 1 ? sites / Values.size(0) : 1;
        var random = new Random(options.Seed);
        List<long> drawn = [];
        for (HashSet<long> seen = []; drawn.Count < Math.Min(count, sites);)
        {
            if (random.NextInt64(sites) is var site && seen.Add(site))
            {
                drawn.Add(site);
            }
        }

        long[] firstChannels = [.. drawn.Select(_ => random.NextInt64(channels))];
        return
        [
            .. Enumerable.Range(0, count).Select(i =>
            {
                long site = drawn[i % drawn.Count], channel = (firstChannels[i % drawn.Count] + (i / drawn.Count)) % channels;
                return (((site / pixels * channels) + channel) * pixels) + (site % pixels);
            }).Order(),
        ];
    }
}

/// <summary>A forward pass that stops at the outputs, so it needs no targets.</summary>
internal sealed class OutputGraph
{
    public OutputGraph(TaskBatch batch, NtkOptions options, bool allowClosedForm)
    {
        Shared = batch.Split.TrainableShared();
        Own = options.IncludeHeads ? ModelSplit.Trainable(batch.Heads.SelectMany(batch.Split.TrainableOf)) : [];
        if (Shared.Length + Own.Length == 0 || batch.Heads.Length == 0)
        {
            throw new InvalidOperationException(batch.Heads.Length == 0
                ? $"{batch.Split.Model.GetName()} has no tasks: its lists of heads are empty."
                : $"The trunk of {batch.Split.Model.GetName()} has nothing to train. Unfreeze it, or set IncludeHeads.");
        }

        bool rowsStayApart = allowClosedForm && batch.Heads.All(head => RowIndependence.Holds(head.Module, 2));
        Dense = rowsStayApart && batch.PlainTrunk is var (trunk, input) ? DenseTrunk.TryRun(trunk, input, Shared) : null;
        Representations = Dense is null ? batch.RunTrunk() : [Dense.Output.detach().requires_grad_()];
        Heads = Array.ConvertAll(batch.Heads, head => (head, Run(head, Representations[head.Source])));
        Tasks =
        [
            .. Heads.SelectMany(entry => entry.Head.TaskNames(entry.Output.shape).Select((name, column) =>
                new TaskOutput(name, entry.Head.Options.TaskPerColumn ? entry.Output.select(1, column) : entry.Output))),
        ];
    }

    public Parameter[] Shared { get; }

    /// <summary>The heads' parameters, if they count.</summary>
    public Parameter[] Own { get; }

    /// <summary>The trunk, where it was run in closed form. The graph then ends at the representation.</summary>
    public DenseTrunk? Dense { get; }

    public IReadOnlyList<Tensor> Representations { get; }

    public (HeadBinding Head, Tensor Output)[] Heads { get; }

    public TaskOutput[] Tasks { get; }

    /// <summary>The gradient of the sum of a task's outputs at some positions, with null for zero.</summary>
    public static Tensor?[] Gradient(TaskOutput task, long[] positions, Tensor[] inputs)
    {
        if (!task.Values.requires_grad)
        {
            return new Tensor?[inputs.Length];
        }

        Tensor cotangent = zeros(task.Values.shape, task.Values.dtype, task.Values.device);
        cotangent.view(-1).index_fill_(0, tensor(positions, device: cotangent.device), 1);
        return Backprop.Gradients([task.Values], [cotangent], inputs, Backprop.Graph.Keep, $"the output of task '{task.Name}'");
    }

    // The head gets a copy, since it may change or dispose what it is given.
    private static Tensor Run(HeadBinding head, Tensor representation) =>
        head.Run(representation.clone()) is { IsInvalid: false } output && output.numel() > 0 ? output
            : throw new InvalidOperationException(
            $"Head '{head.Name}' returned no values: the batch is empty, or the output was disposed.");
}
