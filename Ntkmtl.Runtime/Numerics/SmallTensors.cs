using System.Numerics;
using System.Runtime.InteropServices;

namespace Ntkmtl.Numerics;

/// <summary>
/// Arithmetic on the memory of small tensors. A call into torch costs as much as some thousand additions, and a step of
/// a small network is little else. The caller keeps each tensor alive, as a dispose scope does.
/// </summary>
internal static class SmallTensors
{
    /// <summary>From here on torch shares the work among its threads.</summary>
    private const int MostElements = 1 << 15;

    /// <summary>Gives the elements in order, if the tensor is a small run of float32 or float64 in the host's memory.</summary>
    public static bool TryRead<T>(Tensor tensor, out Span<T> values)
        where T : struct, IFloatingPointIeee754<T>
    {
        ScalarType type = typeof(T) == typeof(float) ? ScalarType.Float32 : ScalarType.Float64;
        bool isSmall = tensor.numel() is > 0 and <= MostElements && tensor.dtype == type && tensor.IsPlainMemory();
        values = isSmall ? MemoryMarshal.Cast<byte, T>(tensor.bytes) : [];
        return isSmall;
    }

    /// <summary>The sum of any tensor's elements.</summary>
    public static double Sum(Tensor tensor)
    {
        double sum = TryRead(tensor, out Span<float> values) ? Sum(values) : tensor.sum().ToDouble();
        GC.KeepAlive(tensor);
        return sum;
    }

    /// <summary>The sum of the elements, as a test for those that are not finite.</summary>
    public static float Sum(ReadOnlySpan<float> values)
    {
        Vector<float> sums = Vector<float>.Zero;
        foreach (Vector<float> vector in MemoryMarshal.Cast<float, Vector<float>>(values))
        {
            sums += vector;
        }

        float sum = Vector.Sum(sums);
        foreach (float value in values[^(values.Length % Vector<float>.Count)..])
        {
            sum += value;
        }

        return sum;
    }

    public static void Add(Span<float> sum, ReadOnlySpan<float> term)
    {
        Span<Vector<float>> sums = MemoryMarshal.Cast<float, Vector<float>>(sum);
        ReadOnlySpan<Vector<float>> terms = MemoryMarshal.Cast<float, Vector<float>>(term);
        for (int i = 0; i < sums.Length; i++)
        {
            sums[i] += terms[i];
        }

        for (int i = sums.Length * Vector<float>.Count; i < sum.Length; i++)
        {
            sum[i] += term[i];
        }
    }
}
