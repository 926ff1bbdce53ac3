using System.Text.RegularExpressions;
using BenchmarkDotNet.Running;
using Ntkmtl.Benchmarks.Analysis;
using Ntkmtl.Benchmarks.Control;
using Ntkmtl.Benchmarks.Distributed;
using Ntkmtl.Benchmarks.Export;
using Ntkmtl.Benchmarks.Manual;
using Ntkmtl.Benchmarks.Pictures;
using Ntkmtl.Benchmarks.Qm9;
using Ntkmtl.Benchmarks.Steps;
using Ntkmtl.Benchmarks.Suite;
using Ntkmtl.Benchmarks.Tables;
using Ntkmtl.Benchmarks.Trees;

Ntkmtl.ProcessSettings.KeepFreedMemory();
return args switch
{
    ["ratios", .. var patterns] => PairedTiming.Run(Matching(StepCase.NtkSuite, patterns)),
    ["method-ratios", .. var patterns] => PairedTiming.Run(Matching(StepCase.MethodSuite, patterns)),
    ["fit", .. var rounds] => FitBenchmark.Run(rounds),
    ["memory", .. var patterns] => PeakMemory.Run(Matching(StepCase.MemorySuite, patterns)),
    [PeakMemory.ChildCommand, var workload, var contender] => PeakMemory.Measure(new StepCase(workload, contender)),
    ["scaling", var workload, .. var batches] => ScalingBenchmark.Run(workload, batches),
    ["onnx"] => OnnxBenchmark.Run(),
    ["traffic"] => TrafficBenchmark.Run(),
    ["analysis", .. var parts] => AnalysisBenchmark.Run(parts),
    ["tables", .. var forms] => TableLoadBenchmark.Run(forms),
    ["pictures", var table, var photo, var targets] => PictureLoadBenchmark.Run(table, photo, targets),
    ["mpnn", var molecules] => MpnnStepBenchmark.Run(molecules),
    ["sac", .. var widths] => SacUpdateLoop.Run(widths),
    ["qm9-table", var archive, var table] => Qm9Table.Run(archive, table),
    ["suite", var data, var folder, .. var words] => SuiteCommand.Run(data, folder, words),
    ["trees", var tables, var qm9, .. var patterns] => TreesBenchmark.Run(tables, qm9, patterns),
    ["fit-parts", var tables, var qm9, .. var patterns] => FitPartsBenchmark.Run(tables, qm9, patterns),
    ["fit-growth", var rows] => FitGrowthBenchmark.Run(rows),
    ["mt10-steps", var assets] => Mt10StepBenchmark.Run(assets),
    ["synthetic-houses", var table] => SyntheticHouses.Run(table),
    ["solution-picture", var suite, var picture] => SolutionPicture.Run(suite, picture),
    _ => BenchmarkSwitcher.FromAssembly(typeof(Program).Assembly).Run(args).Any(summary =>
        summary.HasCriticalValidationErrors) ? 1 : 0,
};

static IEnumerable<StepCase> Matching(IEnumerable<StepCase> suite, string[] patterns) =>
    suite.Where(each => patterns.All(pattern => Regex.IsMatch(each.ToString(), pattern)));
