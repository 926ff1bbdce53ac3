namespace Ntkmtl.Differentiation;

/// <summary>Vouches for modules that treat each row by itself. Anything unknown is assumed to mix rows.</summary>
internal static class RowIndependence
{
    public static bool Holds(nn.Module? module, long inputRank) =>
        module is not null && Layers(module).Aggregate((long?)inputRank, (rank, layer) => RankAfter(layer, rank)) is not null;

    /// <summary>The layers of plain Sequentials, in order. Any other module is one layer.</summary>
    public static IEnumerable<nn.Module> Layers(nn.Module module) =>
        module.GetType() == typeof(Sequential) && !Hooks.AnyOn((Sequential)module)
            ? module.children().SelectMany(Layers) : [module];

    /// <summary>Whether the module is a function of each element, with no parameters.</summary>
    public static bool IsElementwise(nn.Module module) =>
        module is Identity or Dropout or ReLU or ReLU6 or LeakyReLU or ELU or CELU or SELU or GELU or SiLU or Mish or
            Tanh or Sigmoid or LogSigmoid or Softplus or Softsign or Hardtanh or Hardsigmoid or Hardswish;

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
            _ when IsElementwise(module) => rank,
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
