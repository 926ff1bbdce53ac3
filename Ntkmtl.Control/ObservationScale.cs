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

    /// <summary>The function as it stands, on [tasks, rows, numbers]. A task that has seen nothing is left as it is.</summary>
    public Func<Tensor, Tensor> Current()
    {
        Tensor mean = sums / counts.clamp_min(1), variance = ((squares / counts) - mean.square()).clamp_min(0) + VarianceFloor;
        Tensor shift = mean.@float(), factor = variance.rsqrt().masked_fill(counts.eq(0), 1).@float();
        return observations => (observations - shift) * factor;
    }
}
