using CsCheck;

namespace Ntkmtl.Testing;

internal static class SeededSampling
{
    /// <summary>Checks a property on the same cases in every run. CsCheck's own seed fixes only the first case.</summary>
    public static void SampleSeeded<T>(this Gen<T> generator, int cases, Action<T> check)
    {
        for (uint i = 0; i < cases; i++)
        {
            generator.Sample(check, seed: new PCG(i, 0x9E3779B97F4A7C15 * (i + 1)).ToString(), iter: 1, threads: 1);
        }
    }
}
