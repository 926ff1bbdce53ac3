namespace Ntkmtl.Cli.Tests.Problems;

/// <summary>A test that needs minutes or gigabytes, and is reported as skipped unless it is asked for.</summary>
[AttributeUsage(AttributeTargets.Method)]
internal sealed class HeavyFactAttribute : FactAttribute
{
    private const string Variable = "NTKMTL_HEAVY_TESTS";

    public HeavyFactAttribute() => Skip = Environment.GetEnvironmentVariable(Variable) is null ? $"Set {Variable}=1." : null;
}
