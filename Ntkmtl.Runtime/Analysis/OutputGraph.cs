using Ntkmtl.Binding;
using Ntkmtl.Differentiation;
using Ntkmtl.Numerics;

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
    public OutputGraph(TaskBatch probe, NtkOptions options, bool allowClosedForm)
    {
        Batch = probe.Bound;
        HeadBinding[] heads = Array.FindAll(Batch.Heads, head => head.Objective is null);
        Shared = Batch.Split.Trainable(Side.Trunk);
        Own = options.IncludeHeads ? Batch.Split.Trainable(Side.Head) : [];
        RequireOutputsAndParameters(heads);

        bool rowsStayApart = allowClosedForm && heads.All(head => RowIndependence.Holds(head.Module, 2));
        Dense = rowsStayApart ? DenseLayers.TryRun(Batch, Shared) : null;
        DenseOutput = Dense?.Output.detach().requires_grad_();
        IReadOnlyList<Tensor> RunTrunk(int run) => DenseOutput is null ? Batch.RunTrunk(run) : [DenseOutput];
        var trunk = new TrunkResults(Batch.TrunkRuns.Length, RunTrunk, isParameterFree: _ => false);

        // A head with several losses runs once.
        Dictionary<(string, HeadSource), Tensor[]> outputs = [];
        foreach (HeadBinding head in heads.Where(head => !outputs.ContainsKey((head.Member, head.Source))))
        {
            outputs[(head.Member, head.Source)] = Run(head, trunk.Read(head.Source));
        }

        HasSeveralTensorsPerHead = outputs.Values.Any(output => output.Length > 1);
        Heads = Array.ConvertAll(heads, head => (head, SideBySide(outputs[(head.Member, head.Source)])));
        Tasks =
        [
            .. Heads.SelectMany(entry => entry.Head.TaskNames(entry.Output.shape).Select((name, column) =>
                new TaskOutput(name, entry.Head.Options.TaskPerColumn ? entry.Output.select(1, column) : entry.Output))),
        ];
    }

    public BoundBatch Batch { get; }

    public Parameter[] Shared { get; }

    /// <summary>The heads' parameters, if they count.</summary>
    public Parameter[] Own { get; }

    /// <summary>The trunk, where it was run in closed form. The graph then ends at the representation.</summary>
    public DenseLayers? Dense { get; }

    /// <summary>The representation of that trunk, as a leaf.</summary>
    public Tensor? DenseOutput { get; }

    public bool HasSeveralTensorsPerHead { get; }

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

    private static Tensor SideBySide(Tensor[] outputs) => new Representation(outputs).Join(outputs)!;

    private static Tensor[] Run(HeadBinding head, Tensor[] read)
    {
        // A head may change or dispose what it is given. Copies would hide how several tensors depend on each other.
        Tensor[] outputs = head.Run(read.Length == 1 ? [read[0].clone()] : Array.ConvertAll(read, tensor => tensor.alias()));
        if (outputs[0].numel() == 0)
        {
            throw new InvalidOperationException($"Head '{head.Name}' returned no values: the batch is empty.");
        }

        return outputs;
    }

    private void RequireOutputsAndParameters(HeadBinding[] heads)
    {
        string model = Batch.Split.Model.GetName();
        if (heads.Length == 0)
        {
            throw new InvalidOperationException(Batch.Heads.Length == 0
                ? $"{model} has no tasks: its lists of heads are empty."
                : $"The extended NTK needs heads, and {model} has only objectives. EigenvalueWatcher measures those.");
        }

        if (Shared.Length + Own.Length == 0)
        {
            throw new InvalidOperationException($"The trunk of {model} has nothing to train. Unfreeze it, or set IncludeHeads.");
        }
    }
}
