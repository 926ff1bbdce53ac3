using System.Net;
using Ntkmtl.Collectives;
using Ntkmtl.Distributed.Native;
using Ntkmtl.Weighting;
using static TorchSharp.torch;

namespace Ntkmtl.Distributed;

/// <summary>
/// This process's place among the ranks that <c>mpiexec</c> or <c>srun</c> started. Without a launcher it is rank 0 of one, and
/// MPI is not loaded. Join once, before making the model, and dispose the job last.
/// </summary>
public sealed class MpiJob : IDisposable
{
    private static int joined;

    private readonly Communicator? mpi;
    private readonly RollCall? rollCall;
    private readonly Ranks ranks = Ranks.Alone;

    private MpiJob()
    {
    }

    private MpiJob(Launcher launcher, int threadLevel, TimeSpan timeLimit)
    {
        mpi = new Communicator(launcher, threadLevel);
        TimeLimit = timeLimit;
        string[] hosts = mpi.Gather(Dns.GetHostName());
        LocalRank = hosts[..mpi.Rank].Count(host => host == hosts[mpi.Rank]);
        int threads = CoreShare.Threads(mpi, Math.Min(get_num_threads(), Environment.ProcessorCount));
        rollCall = new RollCall(mpi);
        ranks = new MpiRanks(mpi, rollCall);
        if (Environment.GetEnvironmentVariable("OMP_NUM_THREADS") is null)
        {
            set_num_threads(threads);
        }
    }

    /// <summary>This process's number, from 0. Print and save on rank 0.</summary>
    public int Rank => mpi?.Rank ?? 0;

    /// <summary>This process's number among the ranks of its host, from 0. Use it to give each rank a GPU of its own.</summary>
    public int LocalRank { get; }

    /// <summary>The number of ranks.</summary>
    public int RankCount => mpi?.Count ?? 1;

    /// <summary>
    /// How long this rank waits for the others in one call, before it throws a <see cref="TimeoutException"/> that names those
    /// missing. It starts at two hours, or at the seconds in <c>NTKMTL_MPI_TIME_LIMIT</c>.
    /// <see cref="Timeout.InfiniteTimeSpan"/> sets no limit.
    /// </summary>
    public TimeSpan TimeLimit
    {
        get;
        set
        {
            if (value <= TimeSpan.Zero && value != Timeout.InfiniteTimeSpan)
            {
                throw new ArgumentOutOfRangeException(nameof(value), value, "Pass a positive time, or Timeout.InfiniteTimeSpan.");
            }

            field = value;
            mpi?.TimeLimit = value;
        }
    } = TimeLimits.Default;

    /// <summary>A job of this process only, whatever started it.</summary>
    internal static MpiJob Alone { get; } = new();

    internal Traffic Traffic => mpi?.Traffic ?? default;

    /// <summary>
    /// Joins the other ranks, and unless <c>OMP_NUM_THREADS</c> is set, divides torch's threads among those of one host.
    /// </summary>
    /// <exception cref="DllNotFoundException">MPI is missing, or cannot join the ranks. The message says why.</exception>
    public static MpiJob Join() => Join(Mpi.ThreadSerialized);

    /// <summary>This rank's rows of a global batch, in an even division. They may be none.</summary>
    public Range Shard(int rows)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(rows);
        var (start, length) = new BatchPart(Rank, RankCount).Rows(rows);
        return (int)start..(int)(start + length);
    }

    /// <summary>
    /// Makes a weighter treat the rows of all ranks, in rank order, as one batch, and copies rank 0's parameters, buffers and
    /// method state to the other ranks. From then on every rank must make the same calls on the weighter.
    /// </summary>
    /// <param name="weighter">The method, which must be the same on all ranks.</param>
    /// <param name="models">Every module that is trained.</param>
    /// <returns>The same weighter.</returns>
    /// <exception cref="InvalidOperationException">The ranks' methods or models differ.</exception>
    public T Distribute<T>(T weighter, params nn.Module[] models) where T : TaskWeighter
    {
        ArgumentNullException.ThrowIfNull(weighter);
        if (models is not [_, ..] || models.Contains(null))
        {
            throw new ArgumentException("Pass the model, or every module that is trained.", nameof(models));
        }

        if (ranks.Count > 1)
        {
            (string Name, Tensor Value)[] tensors = [.. models.SelectMany(model =>
                model.named_parameters().Select(entry => (entry.name, (Tensor)entry.parameter)).Concat(model.named_buffers()))];
            ranks.Agree(string.Join('\n', tensors
                .Select(entry => $"'{entry.Name}' as {entry.Value.dtype} {Shapes.Text(entry.Value.shape)}")
                .Prepend($"the method {MethodCatalog.Text(weighter, withSeed: false)}")));
            Array.ForEach(tensors, entry => ranks.Broadcast(entry.Value));
            using var state = new MemoryStream();
            weighter.Save(state);
            weighter.Load(new MemoryStream(Broadcast<byte>(state.ToArray())));
            weighter.Distribute(ranks, [.. models]);
        }

        return weighter;
    }

    /// <summary>Waits for the other ranks and ends MPI. Ranks that are still training get an exception.</summary>
    public void Dispose() => rollCall?.Leave();

    /// <summary>Joins, asking MPI for this thread level.</summary>
    internal static MpiJob Join(int threadLevel)
    {
        if (Launcher.Current is not { Size: > 1 } launcher)
        {
            return new MpiJob();
        }

        TimeSpan timeLimit = TimeLimits.Parse(Environment.GetEnvironmentVariable(TimeLimits.Variable));
        if (Interlocked.Exchange(ref joined, 1) != 0)
        {
            throw new InvalidOperationException("MPI starts once in a process. Call MpiJob.Join once, and pass the job around.");
        }

        return new MpiJob(launcher, threadLevel, timeLimit);
    }

    /// <summary>Rank 0's values.</summary>
    internal T[] Broadcast<T>(T[] values) where T : unmanaged => ranks.FromRankZero<T>(values);

    internal bool Any(bool condition) => ranks.Any(condition);

    /// <summary>Waits for all ranks, and throws on all unless they pass the same lines.</summary>
    internal void Agree(string lines) => ranks.Agree(lines);

    /// <summary>Runs work after which the other ranks expect this one. If it throws, so does their next collective.</summary>
    internal T Together<T>(Func<T> work)
    {
        try
        {
            return work();
        }
        catch (Exception error)
        {
            ranks.Fail(error);
            throw;
        }
    }
}
