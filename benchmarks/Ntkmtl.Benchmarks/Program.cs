using System.Globalization;
using BenchmarkDotNet.Running;
using Ntkmtl.Benchmarks.Steps;

if (args is ["paired", var workload, var rounds, .. var contenders])
{
    return PairedTiming.Run(workload, int.Parse(rounds, CultureInfo.InvariantCulture), contenders);
}

BenchmarkSwitcher.FromAssembly(typeof(Program).Assembly).Run(args);
return 0;
