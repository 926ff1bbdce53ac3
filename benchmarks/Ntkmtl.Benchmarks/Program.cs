using System.Globalization;
using BenchmarkDotNet.Running;
using Ntkmtl.Benchmarks.Steps;
using Ntkmtl.Benchmarks.Tables;

if (args is ["paired", var workload, var rounds, .. var contenders])
{
    return PairedTiming.Run(workload, int.Parse(rounds, CultureInfo.InvariantCulture), contenders);
}

if (args is ["tables", .. var forms])
{
    return TableLoadBenchmark.Run(forms);
}

BenchmarkSwitcher.FromAssembly(typeof(Program).Assembly).Run(args);
return 0;
