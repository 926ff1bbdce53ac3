namespace Ntkmtl.Losses;

/// <summary>The marks of a missing label.</summary>
internal static class MissingLabels
{
    /// <summary>1 where there is a label and 0 at NaN, in arithmetic because comparisons are not vectorised.</summary>
    public static Tensor Known(Tensor labels) => labels.detach().clamp(1, 1).nan_to_num(0);

    public static Tensor ZeroForNaN(Tensor labels) => labels.nan_to_num(0, double.PositiveInfinity, double.NegativeInfinity);

    /// <summary>The labels as floats of the output's type, with NaN for one that the head ignores.</summary>
    public static Tensor AsFloats(Tensor labels, Tensor output, long? ignored)
    {
        Tensor values = labels.As(output.dtype);
        return ignored is { } label ? values.masked_fill(values.eq(label), double.NaN) : values;
    }
}
