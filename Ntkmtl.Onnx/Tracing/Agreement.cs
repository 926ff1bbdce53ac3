using System.Globalization;

namespace Ntkmtl.Onnx.Tracing;

/// <summary>Holds a description to the code that it describes.</summary>
internal static class Agreement
{
    /// <summary>As a share of the largest value. It allows for sums in another order, and not for another formula.</summary>
    private const double Tolerance = 2e-5;

    /// <param name="described">What a description returned.</param>
    /// <param name="actual">What the code returned for each probe.</param>
    public static void Require(OnnxValue? described, IReadOnlyList<Tensor> actual)
    {
        if (described is null)
        {
            throw new Refusal("its description returned null.");
        }

        if (Difference(described, actual) is { } difference)
        {
            throw new Refusal(
                $"its description differs from its code: {difference}. Either the description is wrong, or the code uses " +
                "random numbers, or it changes a tensor in place that is read again.");
        }

        if (!actual.Any(values => values.numel() == 0 || values.isfinite().any().ToBoolean()))
        {
            throw new Refusal("it gives no finite value for the example, so nothing can be checked. Use real rows.");
        }
    }

    /// <summary>Says how the two differ, or gives null.</summary>
    public static string? Difference(OnnxValue described, IReadOnlyList<Tensor> actual) =>
        described.Samples.Zip(actual, Difference).FirstOrDefault(difference => difference is not null);

    private static string? Difference(Tensor described, Tensor actual)
    {
        if (!described.shape.SequenceEqual(actual.shape) || described.dtype != actual.dtype)
        {
            return $"it gives {described.dtype} {Shapes.Text(described.shape)} for {actual.dtype} {Shapes.Text(actual.shape)}";
        }

        if (actual.numel() == 0)
        {
            return null;
        }

        using var scope = NewDisposeScope();
        Tensor given = described.cpu().to_type(float64).flatten(), wanted = actual.cpu().to_type(float64).flatten();
        double largest = wanted.nan_to_num(0, 0, 0).abs().max().ToDouble();
        double allowed = actual.is_floating_point() ? Tolerance * largest : 0;
        Tensor differs = given.isclose(wanted, rtol: 0, atol: allowed, nanEqual: true).logical_not();
        if (!differs.any().ToBoolean())
        {
            return null;
        }

        long place = differs.to_type(uint8).argmax().ToInt64();
        return string.Create(
            CultureInfo.InvariantCulture, $"it gives {given[place].ToDouble():G7} for {wanted[place].ToDouble():G7}");
    }
}
