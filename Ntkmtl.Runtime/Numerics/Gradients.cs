namespace Ntkmtl.Numerics;

/// <summary>Arithmetic on a gradient that is held as one tensor per parameter, with null for zero.</summary>
internal static class Gradients
{
    /// <summary>Below this a float32 sum of squares has lost terms to underflow.</summary>
    public const double Float32Floor = 1e-28;

    public static bool AllFinite(IEnumerable<Tensor?> gradient)
    {
        using var scope = NewDisposeScope();
        Tensor[] present = [.. gradient.OfType<Tensor>()];
        List<Tensor> sums = [];
        double total = 0;
        foreach (Tensor tensor in present)
        {
            if (SmallTensors.TryRead(tensor, out Span<float> values))
            {
                total += SmallTensors.Sum(values);
            }
            else
            {
                sums.Add(tensor.sum());
            }
        }

        // One sum per tensor is the cheap test; finite values can overflow it, so a failure is confirmed.
        total += Tensors.ReadAll([.. sums]).Sum(sum => sum[0]);
        return double.IsFinite(total) || present.All(tensor => tensor.isfinite().all().ToBoolean());
    }

    public static double SquaredNorm(Tensor?[] gradient) => Dot(gradient, gradient);

    /// <summary>Multiplies in the tensors' own precision, and again in float64 if that left its range.</summary>
    public static double Dot(Tensor?[] first, Tensor?[] second)
    {
        double dot = Dot(first, second, Tensors.AtLeastFloat32);
        return double.IsFinite(dot) && Math.Abs(dot) > Float32Floor ? dot : Dot(first, second, Tensors.AsFloat64);
    }

    /// <summary>Adds <paramref name="scale"/> times a gradient to a sum, which keeps its tensors in the given scope.</summary>
    public static void Accumulate(Tensor?[] sum, Tensor?[] gradient, double scale, DisposeScope keeper)
    {
        using Scalar alpha = scale;
        for (int i = 0; i < sum.Length; i++)
        {
            if (gradient[i]?.AtLeastFloat32() is { } term)
            {
                sum[i] = sum[i]?.add_(term, alpha) ?? term.mul_(alpha);
                keeper.Attach(sum[i]!);
            }
        }
    }

    /// <summary>The factor, at most 1, that brings a norm within a limit, by the rule of <c>clip_grad_norm_</c>.</summary>
    public static double ClipFactor(double norm, double limit) => Math.Min(1, limit / (norm + 1e-6));

    private static double Dot(Tensor?[] first, Tensor?[] second, Func<Tensor, Tensor> widen)
    {
        using var scope = NewDisposeScope();
        List<Tensor> dots = [];
        for (int i = 0; i < first.Length; i++)
        {
            if (first[i] is { } a && second[i] is { } b)
            {
                Tensor flat = widen(a).reshape(-1);
                dots.Add(flat.dot(ReferenceEquals(a, b) ? flat : widen(b).reshape(-1)));
            }
        }

        return Tensors.ReadAll([.. dots]).Sum(dot => dot[0]);
    }
}
