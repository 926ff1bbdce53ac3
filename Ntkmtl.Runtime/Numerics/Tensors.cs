using System.Runtime.InteropServices;

namespace Ntkmtl;

/// <summary>Small conversions between tensors and host numbers.</summary>
internal static class Tensors
{
    /// <summary>Copies to the host, in row-major order.</summary>
    public static double[] ToDoubles(this Tensor tensor)
    {
        // A step reads several small tensors, and each conversion by torch would cost more than the copy.
        ScalarType type = tensor.dtype;
        if (type is not (ScalarType.Float32 or ScalarType.Float64) || !tensor.IsPlainMemory())
        {
            using Tensor detached = tensor.detach(), host = detached.to(ScalarType.Float64, CPU), dense = host.contiguous();
            return MemoryMarshal.Cast<byte, double>(BytesOf(dense)).ToArray();
        }

        double[] values = type == ScalarType.Float64
            ? MemoryMarshal.Cast<byte, double>(BytesOf(tensor)).ToArray()
            : Array.ConvertAll(MemoryMarshal.Cast<byte, float>(BytesOf(tensor)).ToArray(), value => (double)value);
        GC.KeepAlive(tensor);
        return values;
    }

    /// <summary>Copies several tensors of one device to the host. From a GPU that is one transfer.</summary>
    public static double[][] ReadAll(Tensor[] tensors)
    {
        if (tensors.Length <= 1 || tensors[0].device_type == DeviceType.CPU)
        {
            return Array.ConvertAll(tensors, ToDoubles);
        }

        using var scope = NewDisposeScope();
        Tensor all = cat([.. tensors.Select(tensor => tensor.detach().reshape(-1).AsFloat64())]).cpu();
        return Array.ConvertAll(all.split(Array.ConvertAll(tensors, tensor => tensor.numel())), ToDoubles);
    }

    public static double[,] ToMatrix(this Tensor tensor)
    {
        var matrix = new double[tensor.shape[0], tensor.shape[1]];
        Buffer.BlockCopy(tensor.ToDoubles(), 0, matrix, 0, matrix.Length * sizeof(double));
        return matrix;
    }

    /// <summary>A tensor with the type and device of another. With no shape it is a vector.</summary>
    public static Tensor Like(this double[] values, Tensor other, params long[] shape)
    {
        ScalarType type = other.dtype;
        Tensor host = values.OnHost(type == ScalarType.Float32 ? type : ScalarType.Float64, shape);
        return other.device_type == DeviceType.CPU ? host.As(type) : host.to(type, other.device);
    }

    /// <summary>A float32 or float64 tensor on the CPU. With no shape it is a vector.</summary>
    public static Tensor OnHost(this double[] values, ScalarType type, params long[] shape)
    {
        // Filling native memory avoids a pinned array and the callback that would release it.
        Tensor host = empty(shape is [] ? [values.Length] : shape, type, CPU);
        if (type == ScalarType.Float64)
        {
            MemoryMarshal.AsBytes(values.AsSpan()).CopyTo(BytesOf(host));
            return host;
        }

        Span<float> floats = MemoryMarshal.Cast<byte, float>(BytesOf(host));
        for (int i = 0; i < values.Length; i++)
        {
            floats[i] = (float)values[i];
        }

        return host;
    }

    /// <summary>Moves a tensor to the dispose scope of another, so that a cached result outlives the pass that made it.</summary>
    /// <remarks>
    /// Moving a tensor to the scope it is in already loses it, and its finalizer then crashes; so detach it first.
    /// </remarks>
    public static Tensor KeptWith(this Tensor tensor, Tensor other) =>
        tensor.DetachFromDisposeScope().MoveToOtherDisposeScope(other);

    /// <summary>A matrix with the tensor's rows, even if there are none.</summary>
    public static Tensor AsRows(this Tensor tensor) => tensor.reshape(tensor.size(0), Shapes.Elements(tensor.shape.AsSpan(1)));

    /// <summary>The tensor itself where it has the type already, which saves a call into torch.</summary>
    public static Tensor As(this Tensor tensor, ScalarType type) => tensor.dtype == type ? tensor : tensor.to(type);

    public static Tensor AsFloat64(this Tensor tensor) => tensor.As(ScalarType.Float64);

    /// <summary>Sixteen-bit floats are too coarse for sums and counts.</summary>
    public static Tensor AtLeastFloat32(this Tensor tensor) =>
        tensor.dtype is ScalarType.Float32 or ScalarType.Float64 ? tensor : tensor.to(ScalarType.Float32);

    /// <summary>The address of the native tensor. Two wrappers of one tensor, as <c>alias()</c> makes, have the same.</summary>
    public static nint Identity(this Tensor tensor)
    {
        // A handle points to a C++ tensor, which is nothing but a pointer to its implementation.
        nint identity = Marshal.ReadIntPtr(tensor.Handle);
        GC.KeepAlive(tensor);
        return identity;
    }

    /// <summary>
    /// Puts earlier values back. On the CPU it does so without counting as a change in place, which would break a graph that
    /// the user has built on the tensor.
    /// </summary>
    public static void Restore(this Tensor tensor, Tensor values)
    {
        bool sameBytes = values.dtype == tensor.dtype && values.numel() == tensor.numel();
        if (!sameBytes || !tensor.IsPlainMemory() || !values.IsPlainMemory())
        {
            using Tensor detached = tensor.detach();
            detached.copy_(values);
        }
        else if (tensor.numel() > 0)
        {
            values.bytes.CopyTo(tensor.bytes);
        }
    }

    /// <summary>Whether its elements are one run of the host's memory, short enough for a span.</summary>
    public static bool IsPlainMemory(this Tensor tensor) =>
        tensor is { device_type: DeviceType.CPU, is_sparse: false }
        && tensor.is_contiguous()
        && tensor.numel() * tensor.ElementSize <= int.MaxValue;

    /// <summary>Each native tensor once, but for the given ones.</summary>
    public static T[] Without<T>(this IEnumerable<T> tensors, IEnumerable<Tensor> others)
        where T : Tensor => [.. tensors.ExceptBy(others.Select(Identity), Identity)];

    private static Span<byte> BytesOf(Tensor dense) => dense.numel() == 0 ? [] : dense.bytes;
}
