namespace Ntkmtl.Sharing;

/// <summary>What a way of sharing does to values. So its wiring is written once, for tensors and for export.</summary>
internal interface IFlow<T>
{
    T Through(nn.Module<Tensor, Tensor> block, T input);

    /// <summary>The sum of the choices, under the shares that the gate gives for the stream.</summary>
    T Blend(Gate gate, T stream, IReadOnlyList<T> choices);
}
