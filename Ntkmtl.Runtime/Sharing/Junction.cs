namespace Ntkmtl.Sharing;

/// <summary>A place in a branch where a gate blends some of the trunk's tensors with the task's own experts.</summary>
internal sealed class Junction : nn.Module
{
    private readonly Gate gate;
    private readonly ModuleList<nn.Module<Tensor, Tensor>> experts;
    private readonly int[] choices;

    /// <param name="gate">Gives a share to each choice, and then to each expert.</param>
    /// <param name="choices">Positions in the trunk's result.</param>
    /// <param name="experts">Read the stream that the gate reads.</param>
    public Junction(Gate gate, IEnumerable<int> choices, ModuleList<nn.Module<Tensor, Tensor>>? experts = null)
        : base(nameof(Junction))
    {
        this.gate = gate;
        this.choices = [.. choices];
        this.experts = experts ?? [];
        RegisterComponents();
    }

    public T Run<T>(IFlow<T> flow, T stream, IReadOnlyList<T> shared) =>
        flow.Blend(gate, stream, [.. choices.Select(position => shared[position]), .. flow.Run(experts, stream)]);

    public Tensor? Penalty(Tensor stream) => gate.Penalty(stream);
}
