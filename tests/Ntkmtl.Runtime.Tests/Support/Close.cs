namespace Ntkmtl.Runtime.Tests;

/// <summary>Assertions on floating-point results.</summary>
internal static class Close
{
    public static void Equal(IEnumerable<double> expected, IEnumerable<double> actual, double relative = 1e-10,
        double absolute = 1e-12)
    {
        double[] wanted = [.. expected], got = [.. actual];
        Assert.Equal(wanted.Length, got.Length);
        for (int i = 0; i < wanted.Length; i++)
        {
            Assert.True(
                Math.Abs(wanted[i] - got[i]) <= absolute + (relative * Math.Abs(wanted[i])),
                $"Entry {i} of {wanted.Length}: expected {wanted[i]:R}, got {got[i]:R}.");
        }
    }

    /// <summary>All gradients side by side, with zeros for a parameter that has none.</summary>
    public static double[] Gradient(this nn.Module module) =>
        [.. module.parameters().SelectMany(parameter => (parameter.grad ?? zeros_like(parameter)).ToDoubles())];

    public static double[] Values(this nn.Module module) =>
        [.. module.parameters().SelectMany(parameter => parameter.ToDoubles())];
}
