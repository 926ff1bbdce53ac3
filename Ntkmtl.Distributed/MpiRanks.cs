using Ntkmtl.Collectives;
using Ntkmtl.Distributed.Native;

namespace Ntkmtl.Distributed;

/// <summary>The engine's ranks on MPI, with a roll call before every collective.</summary>
internal sealed class MpiRanks(Communicator mpi, RollCall rollCall) : Ranks
{
    public override int Count => mpi.Count;

    public override void Sum(Span<double> values)
    {
        using var turn = rollCall.Enter($"come to a sum of {values.Length} float64 numbers");
        mpi.Sum(values);
    }

    public override void Sum(Span<float> values)
    {
        using var turn = rollCall.Enter($"come to a sum of {values.Length} float32 numbers");
        mpi.Sum(values);
    }

    public override void SumBefore(Span<double> values)
    {
        using var turn = rollCall.Enter($"come to a running sum of {values.Length} numbers");
        mpi.SumBefore(values);
    }

    public override void Broadcast(Span<byte> bytes)
    {
        using var turn = rollCall.Enter($"come to a broadcast of {bytes.Length} bytes");
        mpi.Broadcast(bytes, root: 0);
    }

    public override void Agree(string lines) => rollCall.Enter(lines).Dispose();

    public override void Fail(Exception error) => rollCall.Fail(error);
}
