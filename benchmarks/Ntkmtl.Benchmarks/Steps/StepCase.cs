namespace Ntkmtl.Benchmarks.Steps;

/// <summary>A workload, and what does its backward pass: a baseline of <see cref="TrainingLoop"/> or a method's text.</summary>
public sealed record StepCase(string Workload, string Contender)
{
    private static readonly string[] Ntk = ["ntkmtl-sr", "ntkmtl-tracked", "ntkmtl"];
    private static readonly string[] NtkAndLiteral = [.. Ntk, TrainingLoop.LiteralSr, TrainingLoop.LiteralFull];
    private static readonly string[] InBFloat16 =
        [.. Ntk.Prepend(TrainingLoop.Plain).Select(contender => contender + TrainingLoop.InBFloat16)];

    /// <summary>The NTK methods on every workload, beside the published algorithms.</summary>
    public static IEnumerable<StepCase> NtkSuite =>
    [
        .. Cross(["columns-3", "columns-40", "columns-400", "own-rows-10"], Ntk),
        .. Cross(["towers-40"], [.. Ntk, TrainingLoop.Expert]),
        .. Cross(["mlp-3", "mlp-40", "mlp-400", "celeba-40", "dense-3", "tiny-3"], [.. NtkAndLiteral, TrainingLoop.Expert]),
        .. Cross(["columns-40", "celeba-40"], InBFloat16),
        new("handwritten-towers-40", "ntkmtl-sr"),
        new("mlp-3", "ntkmtl-tracked:measure=1"),
        new("celeba-40", "ntkmtl-tracked:measure=0.5"),
        new("celeba-40-channels-last", "ntkmtl-sr"),
        new("celeba-40-channels-last", "ntkmtl-tracked"),
    ];

    /// <summary>Every method on the MLP, and on the representation where it offers that.</summary>
    public static IEnumerable<StepCase> MethodSuite => Cross(["mlp-3", "mlp-40"], [.. TaskWeighter.Methods.SelectMany(Variants)]);

    public static IEnumerable<StepCase> MemorySuite =>
    [
        .. Cross(["mlp-40", "mlp-400", "celeba-40"], [.. Ntk, TrainingLoop.LiteralFull]),
        .. Cross(["columns-40", "towers-40"], Ntk),
        new("handwritten-towers-40", "ntkmtl-sr"),
    ];

    public override string ToString() => $"{Workload} {Contender}";

    private static IEnumerable<StepCase> Cross(string[] workloads, string[] contenders) =>
        workloads.SelectMany(workload => contenders.Select(contender => new StepCase(workload, contender)));

    private static string[] Variants(MethodDescription method)
    {
        try
        {
            using var onRepresentation = TaskWeighter.Create($"{method.Name}:on=representation");
            return [method.Name, onRepresentation.ToString()];
        }
        catch (ArgumentException)
        {
            return [method.Name];
        }
    }
}
