namespace Ntkmtl.Numerics;

/// <summary>
/// Products of large matrices. libtorch gives float32 products to MKL, which leaves AVX-512 unused on AMD's processors, and
/// convolutions to oneDNN, which uses it. There a product takes half the time when it is written as a 1 × 1 convolution.
/// </summary>
internal static class LargeProducts
{
    /// <summary>With this <see cref="AppContext"/> switch on, every product is a plain one.</summary>
    public const string OffSwitch = "Ntkmtl.PlainProducts";

    /// <summary>On one thread, libtorch keeps a 1 × 1 convolution of fewer pictures from oneDNN.</summary>
    private const int Pictures = 16;

    /// <summary>Below these, rearranging the second matrix costs what oneDNN gains.</summary>
    private const long FewestRows = 128, FewestMultiplications = 1 << 23;

    /// <summary>The rows in the last dimension of <paramref name="rows"/>, times a matrix.</summary>
    public static Tensor Times(Tensor rows, Tensor matrix) =>
        PaysAsConvolution(rows, matrix.size(1)) ? ConvolvedTimes(rows, matrix) : rows.matmul(matrix);

    /// <summary>What <c>functional.linear</c> gives for a matrix of rows.</summary>
    public static Tensor Linear(Tensor rows, Tensor weight, Tensor? bias = null) =>
        PaysAsConvolution(rows, weight.size(0)) ? ConvolvedLinear(rows, weight, bias) : nn.functional.linear(rows, weight, bias);

    public static Tensor ConvolvedTimes(Tensor rows, Tensor matrix)
    {
        using var scope = NewDisposeScope();
        Tensor pictures = nn.functional.conv_transpose2d(AsPictures(rows), AsFilters(matrix));
        return AsRows(pictures, [.. rows.shape[..^1], matrix.size(1)]).MoveToOuterDisposeScope();
    }

    public static Tensor ConvolvedLinear(Tensor rows, Tensor weight, Tensor? bias)
    {
        using var scope = NewDisposeScope();
        Tensor pictures = nn.functional.conv2d(AsPictures(rows), AsFilters(weight), bias);
        return AsRows(pictures, [rows.size(0), weight.size(0)]).MoveToOuterDisposeScope();
    }

    private static bool PaysAsConvolution(Tensor rows, long outputs)
    {
        bool isFaster = Processor.IsAmdWithAvx512 && !Libtorch.IsOneDnnOff;
        if (!isFaster || rows is not { dtype: ScalarType.Float32, device_type: DeviceType.CPU })
        {
            return false;
        }

        long count = rows.numel() / Math.Max(1, rows.size(-1));
        bool isLarge = count >= FewestRows && rows.numel() * outputs >= FewestMultiplications;
        return isLarge && count % Pictures == 0 && !(AppContext.TryGetSwitch(OffSwitch, out bool off) && off);
    }

    /// <summary>Each row becomes a pixel. With the channels last in memory, nothing is copied.</summary>
    private static Tensor AsPictures(Tensor rows) =>
        rows.contiguous().view(Pictures, -1, 1, rows.size(-1)).permute(0, 3, 1, 2);

    private static Tensor AsFilters(Tensor matrix) => matrix.reshape(matrix.size(0), 1, 1, -1).permute(0, 3, 1, 2);

    private static Tensor AsRows(Tensor pictures, long[] shape) => pictures.permute(0, 2, 3, 1).reshape(shape);
}
