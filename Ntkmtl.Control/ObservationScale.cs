using static TorchSharp.torch;

namespace Ntkmtl.Control;

/// <summary>
/// Standardises each task's observations by all that it has seen. Its sums are buffers, saved with the weights.
/// </summary>
internal sealed class ObservationScale : nn.Module
{
    /// <summary>Added to each variance, so that a number that has not moved yet does not explode when it does.</summary>
    private const double VarianceFloor = 1e-3;

    private readonly Tensor counts, sums, squares;

    public ObservationScale(int tasks, int size)
        : base(nameof(ObservationScale))
    {
        counts = zeros(tasks, 1, 1, ScalarType.Float64);
        sums = zeros(tasks, 1, size, ScalarType.Float64);
        squares = zeros(tasks, 1, size, ScalarType.Float64);
        RegisterComponents();
    }

    public void Add(int task, Episode episode)
    {
        using var scope = NewDisposeScope();
        Tensor rows = tensor(episode.Observations).to(sums.dtype, sums.device).view(episode.Length + 1, -1);
        counts[task].add_(rows.size(0));
        sums[task].add_(rows.sum([0]));
        squares[task].add_(rows.square().sum([0]));
    }

    /// <summary>The scaling as it stands. A task that has seen nothing is left as it is. The caller disposes it.</summary>
    public Standardizer Current()
    {
        using var scope = NewDisposeScope();
        Tensor mean = sums / counts.clamp_min(1);
        Tensor variance = ((squares / counts) - mean.square()).clamp_min(0) + VarianceFloor;
        Tensor factor = variance.rsqrt().masked_fill(counts.eq(0), 1);
        return new Standardizer(mean.@float().DetachFromDisposeScope(), factor.@float().DetachFromDisposeScope());
    }

    /// <summary>The scaling at one moment, for observations of shape [tasks, rows, numbers].</summary>
    internal sealed class Standardizer(Tensor shift, Tensor factor) : IDisposable
    {
        public Tensor Apply(Tensor observations) => (observations - shift) * factor;

        public void Dispose()
        {
            shift.Dispose();
            factor.Dispose();
        }
    }
}
