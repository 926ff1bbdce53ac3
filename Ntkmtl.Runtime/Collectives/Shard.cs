namespace Ntkmtl.Collectives;

/// <summary>Where one rank's rows lie in the global batch.</summary>
/// <param name="Offset">The rows of the lower ranks.</param>
/// <param name="Total">The rows of all ranks.</param>
internal readonly record struct Shard(long Offset, long Total);
