namespace Ntkmtl.Sharing;

/// <summary>One level of experts, as in MMoE, CGC and DSelect-k. It returns each shared expert's output, and the input.</summary>
internal sealed class ExpertSharing : TaskSharing
{
    private readonly ModuleList<nn.Module<Tensor, Tensor>> experts;
    private readonly Func<Junction> createJunction;

    public ExpertSharing(
        string name, int tasks, Func<nn.Module<Tensor, Tensor>> expert, int sharedExperts, int ownExperts, Func<Gate> createGate)
        : base(name, tasks)
    {
        experts = Blocks.Make(expert, sharedExperts);
        createJunction = () => new Junction(createGate(), Enumerable.Range(0, sharedExperts), Blocks.Make(expert, ownExperts));
        RegisterComponents();
    }

    internal override T[] Share<T>(IFlow<T> flow, T input) => [.. flow.Run(experts, input), input];

    private protected override TaskBranch CreateBranch(int task, nn.Module<Tensor, Tensor> tower) =>
        new(sharedCount: experts.Count + 1, start: experts.Count, [createJunction()], tower);
}
