namespace Ntkmtl.Testing;

/// <summary>Three regression tasks on any way of sharing. The tests of export and of ranks use it too.</summary>
internal sealed partial class Branched
{
    public const int Tasks = 3, Width = 4;

    [SharedTrunk] public readonly TaskSharing trunk;
    [TaskHead(TaskLoss.MeanSquaredError)] public readonly ModuleList<TaskBranch> heads;

    public Branched(string kind, int inputs = 3)
        : base(nameof(Branched))
    {
        trunk = Sharing(kind, inputs);
        heads = nn.ModuleList([.. Enumerable.Range(0, Tasks).Select(_ => trunk.Branch(nn.Linear(Width, 1)))]);
        RegisterComponents();
    }

    public static string[] Kinds { get; } = ["mmoe", "cgc", "ple", "ple-deep", "dselect-k", "dselect-odd", "cross-stitch", "ltb"];

    public static TaskSharing Sharing(string kind, int inputs)
    {
        nn.Module<Tensor, Tensor> First() => nn.Sequential(nn.Linear(inputs, Width), nn.Tanh());
        static nn.Module<Tensor, Tensor> Next() => nn.Sequential(nn.Linear(Width, Width), nn.Tanh());
        return kind switch
        {
            "mmoe" => TaskSharing.Mmoe(Tasks, inputs, First, expertCount: 3),
            "cgc" => TaskSharing.Cgc(Tasks, inputs, First, ownExperts: 2),
            "ple" => TaskSharing.Ple(Tasks, [(inputs, First), (Width, Next)]),
            "ple-deep" =>
                TaskSharing.Ple(Tasks, [(inputs, First), (Width, Next), (Width, Next)], sharedExperts: 1, ownExperts: 2),
            "dselect-k" => TaskSharing.DSelectK(Tasks, inputs, First, gamma: 2, entropyWeight: 0.1),
            "dselect-odd" =>
                TaskSharing.DSelectK(Tasks, inputs, First, expertCount: 5, selectors: 3, gamma: 4, entropyWeight: 0.1),
            "cross-stitch" => TaskSharing.CrossStitch(Tasks, [First, Next, Next]),
            _ => TaskSharing.Ltb(Tasks, [First, Next, Next]),
        };
    }

    /// <summary>Sets every tensor by a formula of its key, which any other program can repeat.</summary>
    public Branched FilledByKey()
    {
        using var scope = NewDisposeScope();
        using var noGradients = no_grad();
        foreach (var (key, values) in state_dict())
        {
            long hash = key.Select((letter, i) => (i + 1L) * letter).Sum();
            Tensor waves = 0.8 * (hash + (1.3 * arange(values.numel(), float64))).sin();
            values.copy_(values.is_floating_point() ? waves.reshape(values.shape) : tensor([hash, 300]));
        }

        return this;
    }
}

internal sealed class EveryWayOfSharing : TheoryData<string>
{
    public EveryWayOfSharing() => AddRange(Branched.Kinds);
}
