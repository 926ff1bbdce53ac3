using BenchmarkDotNet.Attributes;
using BenchmarkDotNet.Configs;
using BenchmarkDotNet.Jobs;
using BenchmarkDotNet.Toolchains.InProcess.Emit;
using Ntkmtl.Methods;
using Ntkmtl.Solvers;
using Perfolizer.Horology;

namespace Ntkmtl.Benchmarks.Solvers;

/// <summary>
/// Each method's work on the host for 40 tasks, from the Gram matrix to the weights. The goal is 2 ms. The synthetic gradients
/// are a hard case: half of the pairs conflict, they nearly fill their space, and their norms are up to 10,000 times apart.
/// </summary>
[Config(typeof(Brief))]
[MemoryDiagnoser(displayGenColumns: false)]
public class SolverBenchmarks
{
    private const int Tasks = 40, Parameters = 48;

    private readonly double[,] products = new double[Tasks, Tasks];
    private Func<double[]> solve = null!;
    private TaskWeighter weighter = null!;

    /// <summary>The solver of moco is that of modo.</summary>
    public static IEnumerable<string> Solvers =>
    [
        .. TaskWeighter.Methods.Select(method => method.Name).Where(name => TaskWeighter.Create(name) is GramWeighter),
        "go4align", "modo", "sdmgrad",
    ];

    [ParamsSource(nameof(Solvers))]
    public string Solver { get; set; } = "";

    [GlobalSetup]
    public void Prepare()
    {
        var random = new Random(0);
        double[] scales = Vectors.Build(Tasks, _ => Math.Pow(10, (4 * random.NextDouble()) - 2)),
            uniform = Vectors.Filled(Tasks, 1.0 / Tasks);
        double[][] rows = Array.ConvertAll(scales, scale => Vectors.Build(Parameters, _ => scale * (random.NextDouble() - 0.5)));
        for (int i = 0; i < products.Length; i++)
        {
            products[i / Tasks, i % Tasks] = Vectors.Dot(rows[i / Tasks], rows[i % Tasks]);
        }

        weighter = TaskWeighter.Create(Solver);
        solve = weighter switch
        {
            GramWeighter gram => () => gram.Solve(new GramMatrix(products)) is (var weights, null) ? weights
                : throw new InvalidOperationException($"{Solver} found no regular solution."),
            Go4AlignWeighter clustering => () => Clusters.Means(scales, clustering.Groups),
            SdmGradWeighter inner => () => inner.Descend(products, uniform),
            _ => () => Simplex.Project(products.Times(uniform).Times(-0.1)),
        };
    }

    [GlobalCleanup]
    public void Release() => weighter.Dispose();

    [Benchmark]
    public double[] Solve() => solve();

    private sealed class Brief : ManualConfig
    {
        public Brief() =>
            AddJob(Job.ShortRun.WithIterationTime(TimeInterval.FromMilliseconds(100))
                .WithToolchain(InProcessEmitToolchain.Instance));
    }
}
