using System.Runtime.InteropServices;

namespace Ntkmtl.Numerics;

/// <summary>
/// On the first <c>backward</c> that creates a graph, libtorch prints that a gradient left in <c>.grad</c> can leak memory. We
/// take every such gradient out again, so the warning would be a false alarm on the user's console.
/// </summary>
internal static class CycleWarning
{
    private const int OnlyErrors = 2;
    private static readonly Lazy<bool> Spent = new(SpendQuietly);

    public static void Forestall() => _ = Spent.Value;

    /// <summary>Sets the warning off on a tiny graph, with libtorch's log level raised for just that call.</summary>
    private static bool SpendQuietly()
    {
        nint logLevel = Libtorch.Export("FLAGS_caffe2_log_level", "?FLAGS_caffe2_log_level@@3HA");
        if (logLevel == 0)
        {
            return false;
        }

        using var scope = NewDisposeScope();
        using var ordinaryTensors = inference_mode(false);
        using var gradientMode = enable_grad(true);
        Tensor leaf = ones([], ScalarType.Float32, CPU, requires_grad: true), output = leaf.neg();
        int level = Marshal.ReadInt32(logLevel);
        Marshal.WriteInt32(logLevel, Math.Max(level, OnlyErrors));
        try
        {
            autograd.backward([output], create_graph: true, inputs: [leaf]);
            return true;
        }
        finally
        {
            Marshal.WriteInt32(logLevel, level);
        }
    }
}
