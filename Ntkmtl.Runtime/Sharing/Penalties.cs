namespace Ntkmtl.Sharing;

/// <summary>While it lives, gathers the penalties of branches on this thread, however deep in a head they are.</summary>
internal sealed class Penalties : IDisposable
{
    [ThreadStatic]
    private static Penalties? current;

    private readonly Penalties? outer = current;
    private readonly List<Tensor> gathered = [];

    public Penalties() => current = this;

    public static bool AreCollected => current is not null;

    /// <summary>Takes over a tensor with a value for each row, so that it outlives any dispose scope of the head's.</summary>
    public static void Add(Tensor penalty) => current!.gathered.Add(penalty.DetachFromDisposeScope());

    /// <summary>Each branch's penalty, in the caller's dispose scope.</summary>
    public Tensor[] Take() => [.. gathered.Select(penalty => penalty.alias())];

    public void Dispose()
    {
        current = outer;
        gathered.ForEach(penalty => penalty.Dispose());
    }
}
