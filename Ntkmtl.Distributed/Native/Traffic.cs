namespace Ntkmtl.Distributed.Native;

/// <summary>A count of collectives, and of the bytes in one rank's buffers for them.</summary>
internal readonly record struct Traffic(long Calls, long Bytes)
{
    public Traffic With(long bytes) => new(Calls + 1, Bytes + bytes);

    public Traffic Since(Traffic earlier) => new(Calls - earlier.Calls, Bytes - earlier.Bytes);
}
