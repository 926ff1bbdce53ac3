namespace Ntkmtl.Binding;

/// <summary>Vouches for modules that treat each row by itself. Anything unknown is assumed to mix rows.</summary>
internal static class RowIndependence
{
    public static bool Holds(nn.Module? module, long inputRank) =>
        module is not null && Layers.Of(module).Aggregate((long?)inputRank, (rank, layer) => RankAfter(layer, rank)) is not null;

    /// <summary>The output's rank, which decides whether a later layer reads dimension 0 as rows; null if rows may mix.</summary>
    private static long? RankAfter(nn.Module module, long? rank)
    {
        if (rank is null or < 2 || module is not nn.Module<Tensor, Tensor> callable || Hooks.AnyOn(callable))
        {
            return null;
        }

        return module switch
        {
            Linear or PReLU or GroupNorm => rank,
            _ when Layers.IsElementwise(module) => rank,
            Conv1d or ConvTranspose1d or MaxPool1d or AvgPool1d or AdaptiveAvgPool1d when rank == 3 => rank,
            Conv2d or ConvTranspose2d or MaxPool2d or AvgPool2d or AdaptiveAvgPool2d or Dropout2d when rank == 4 => rank,
            Conv3d or ConvTranspose3d when rank == 5 => rank,
            Upsample when rank > 2 => rank,
            LayerNorm norm when norm.normalized_shape.Length < rank => rank,
            BatchNorm { training: false, track_running_stats: true } => rank,
            Flatten { start_dim: >= 1, end_dim: -1 } flatten => flatten.start_dim + 1,
            _ => null,
        };
    }
}
