namespace Ntkmtl.Runtime.Tests;

/// <summary>The ways by which a gradient can avoid a head's representation.</summary>
[Flags]
internal enum Detour
{
    None = 0,
    SkipInField = 1,
    SkipByHook = 2,
    SharedParameter = 4,
    OtherHeadsOutput = 8,
    OtherHeadsParameter = 16,
    TargetWithGraph = 32,
    ModuleOutsideModel = 64,
    InputFromEncoder = 128,
    DerivativeByInput = 256,
    TrunkUsesHeadsParameter = 512,
    All = 1023,
}

/// <summary>A model whose closures can take any of the detours, where no analyzer sees them.</summary>
internal sealed partial class DetourModel
{
    [SharedTrunk] public readonly Linear lower = nn.Linear(5, 6), upper = nn.Linear(6, 6);
    [HeadPart(nameof(First))] public readonly Linear first = nn.Linear(6, 1);
    [HeadPart(nameof(Second))] public readonly Linear second = nn.Linear(6, 1);
    [TaskHead(TaskLoss.MeanSquaredError)]
    public readonly Sequential tower =
        nn.Sequential(nn.Linear(6, 3), nn.Tanh(), nn.Linear(3, 1));
    [TaskHead(TaskLoss.MeanSquaredError)] public readonly Linear plain = nn.Linear(6, 1);

    private readonly Dictionary<string, Tensor> kept = [];
    private Func<string, Tensor, Tensor> detour = (_, value) => value;

    public Detour Taken { get; private set; }

    /// <summary>Takes the detours from now on. Call it after <c>to</c>, with a module that is no part of the model.</summary>
    public void Take(Detour ways, Linear stranger)
    {
        Taken = ways;
        Tensor Term(Detour way, Func<Tensor> term) => ways.HasFlag(way) ? term() : zeros([], float64);
        Tensor Slope() => autograd.grad([kept["z"].sum()], [kept["x"]], retain_graph: true, create_graph: true)[0];
        detour = (place, value) => kept[place] = place switch
        {
            "x" when ways.HasFlag(Detour.DerivativeByInput) && !value.requires_grad => value.detach().requires_grad_(),
            "z" => value + Term(Detour.TrunkUsesHeadsParameter, () => plain.weight),
            "first" => value
                + Term(Detour.SkipInField, () => kept["skip"][.., ..1])
                + Term(Detour.ModuleOutsideModel, () => stranger.call(value)),
            "second" => (value * (1 + Term(Detour.OtherHeadsOutput, () => kept["first"].sigmoid())))
                + Term(Detour.SharedParameter, () => upper.bias![0])
                + Term(Detour.OtherHeadsParameter, () => plain.weight.square().sum())
                + Term(Detour.DerivativeByInput, () => Slope()[.., ..1]),
            _ => value,
        };
        if (ways.HasFlag(Detour.SkipByHook))
        {
            tower.register_forward_pre_hook((_, z) => z + kept["skip"]);
        }
    }

    public Tensor Kept(string place) => kept[place];

    /// <summary>
    /// Labels for the four tasks from four columns. The last task's may be the model's own answer on other rows.
    /// </summary>
    public Targets TargetsFor(Tensor input, Tensor labels)
    {
        Tensor[] columns = labels.split(1, 1);
        Tensor last = Taken.HasFlag(Detour.TargetWithGraph) ? 2 * call(input.detach() * 0.5).Plain : columns[3];
        return new Targets(Tower: columns[2], Plain: last, First: columns[0], Second: columns[1]);
    }

    [SharedTrunk]
    private Tensor Encode(Tensor x) => detour("z", upper.call(detour("skip", lower.call(detour("x", x)).tanh())).tanh());

    [TaskHead(TaskLoss.MeanSquaredError)]
    private Tensor First(Tensor z) => detour("first", first.call(z));

    [TaskHead(TaskLoss.MeanSquaredError)]
    private Tensor Second(Tensor z) => detour("second", second.call(z));
}
