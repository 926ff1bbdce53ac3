namespace Ntkmtl.Sharing;

/// <summary>A level of PLE below the top one.</summary>
internal sealed class ExtractionLevel : nn.Module
{
    /// <summary>The shared experts, and then each task's own.</summary>
    private readonly ModuleList<nn.Module<Tensor, Tensor>> experts;

    /// <summary>The shared stream's gate, and then each task's, unless those are in the branches.</summary>
    private readonly ModuleList<Gate> gates;

    private readonly int shared;
    private readonly int own;

    public ExtractionLevel(int inputs, Func<nn.Module<Tensor, Tensor>> expert, int tasks, int shared, int own, bool hasTaskGates)
        : base(nameof(ExtractionLevel))
    {
        (this.shared, this.own) = (shared, own);
        experts = Blocks.Make(expert, shared + (tasks * own));
        int[] choicesByGate = [experts.Count, .. Enumerable.Repeat(shared + own, hasTaskGates ? tasks : 0)];
        gates = nn.ModuleList<Gate>([.. choicesByGate.Select(choices => new SoftmaxGate(inputs, choices))]);
        RegisterComponents();
    }

    /// <summary>The next streams, and every expert's output. Without task gates, the tasks' streams pass unchanged.</summary>
    public (T Common, T[] Streams, T[] Outputs) Run<T>(IFlow<T> flow, T common, T[] streams)
    {
        T[] ofShared = flow.Run(experts.Take(shared), common);
        T[][] ofTasks = [.. streams.Select((stream, task) => flow.Run(experts.Skip(shared + (task * own)).Take(own), stream))];
        T[] outputs = [.. ofShared, .. ofTasks.SelectMany(ofTask => ofTask)];

        T NextStream(T stream, int task) => flow.Blend(gates[task + 1], stream, [.. ofShared, .. ofTasks[task]]);
        T[] next = gates.Count > 1 ? [.. streams.Select(NextStream)] : streams;
        return (flow.Blend(gates[0], common, outputs), next, outputs);
    }
}
