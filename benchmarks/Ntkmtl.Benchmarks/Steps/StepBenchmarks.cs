using System.Globalization;
using BenchmarkDotNet.Attributes;
using BenchmarkDotNet.Columns;
using BenchmarkDotNet.Configs;
using BenchmarkDotNet.Jobs;
using BenchmarkDotNet.Reports;
using BenchmarkDotNet.Running;
using BenchmarkDotNet.Toolchains.InProcess.Emit;
using Perfolizer.Horology;

namespace Ntkmtl.Benchmarks.Steps;

/// <summary>Whole training steps, each workload beside its hand-written plain sum.</summary>
[Config(typeof(Settings))]
public class StepBenchmarks : IDisposable
{
    private TrainingLoop? loop;

    public static IEnumerable<StepCase> Cases => StepCase.NtkSuite.Union(StepCase.MethodSuite).GroupBy(each => each.Workload)
        .SelectMany(workload => workload.Prepend(new StepCase(workload.Key, TrainingLoop.Plain)));

    [ParamsSource(nameof(Cases))]
    public required StepCase Case { get; set; }

    [GlobalSetup]
    public void Start()
    {
        // BenchmarkDotNet runs each case in a process of its own.
        ProcessSettings.KeepFreedMemory();
        loop = new TrainingLoop(Case.Workload, Case.Contender);
        loop.WarmUp();
    }

    [Benchmark]
    public void TrainingStep() => loop!.Step();

    [GlobalCleanup]
    public void Dispose()
    {
        loop?.Dispose();
        GC.SuppressFinalize(this);
    }

    private sealed class Settings : ManualConfig
    {
        public Settings()
        {
            // In process, so that all cases share one libtorch and no build copies it again.
            AddJob(Job.Default.WithToolchain(InProcessEmitToolchain.Instance).WithEvaluateOverhead(false).WithUnrollFactor(1)
                .WithMinInvokeCount(1)
                .WithIterationTime(TimeInterval.FromMilliseconds(200)).WithWarmupCount(2).WithIterationCount(7));
            AddColumn(StatisticColumn.Median, new RatioToPlain());
            WithSummaryStyle(SummaryStyle.Default.WithMaxParameterColumnWidth(50));
        }
    }

    private sealed class RatioToPlain : IColumn
    {
        public string Id => nameof(RatioToPlain);

        public string ColumnName => "Ratio";

        public string Legend => "Median over the median of the workload's plain sum";

        public bool AlwaysShow => true;

        public ColumnCategory Category => ColumnCategory.Baseline;

        public int PriorityInCategory => 0;

        public bool IsNumeric => true;

        public UnitType UnitType => UnitType.Dimensionless;

        public bool IsAvailable(Summary summary) => true;

        public bool IsDefault(Summary summary, BenchmarkCase benchmarkCase) => false;

        public string GetValue(Summary summary, BenchmarkCase benchmarkCase, SummaryStyle style) =>
            GetValue(summary, benchmarkCase);

        public string GetValue(Summary summary, BenchmarkCase benchmarkCase)
        {
            double? Median(StepCase wanted) =>
                summary.Reports.FirstOrDefault(report =>
                    wanted.Equals(report.BenchmarkCase.Parameters[nameof(Case)]))?.ResultStatistics?.Median;
            var own = (StepCase)benchmarkCase.Parameters[nameof(Case)];
            return (Median(own) / Median(own with { Contender = TrainingLoop.Plain }))?.ToString(
                "F2", CultureInfo.InvariantCulture) ?? "?";
        }
    }
}
