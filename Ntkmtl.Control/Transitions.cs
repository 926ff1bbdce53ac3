using System.Runtime.InteropServices;
using Ntkmtl.Training;
using static TorchSharp.torch;

namespace Ntkmtl.Control;

/// <summary>
/// A batch with as many rows of each task. Rewards and continuations are [tasks, rows], the rest has a third size.
/// </summary>
internal sealed record Transitions(Tensor Observations, Tensor Next, Tensor Actions, Tensor Rewards, Tensor Continues)
{
    public static Transitions Sample(IReadOnlyList<ReplayBuffer> buffers, int rows, RandomStream random, Device device)
    {
        ReplayBuffer any = buffers[0];
        Tensor all = empty(buffers.Count, rows, any.RowSize, ScalarType.Float32);
        foreach (var (task, buffer) in buffers.Index())
        {
            buffer.Sample(
                random, MemoryMarshal.Cast<byte, float>(all.bytes).Slice(task * rows * any.RowSize, rows * any.RowSize));
        }

        Tensor[] parts = all.to(device).split([any.ObservationSize, any.ObservationSize, any.ActionSize, 1, 1], 2);
        return new Transitions(parts[0], parts[1], parts[2], parts[3].squeeze(2), parts[4].squeeze(2));
    }
}
