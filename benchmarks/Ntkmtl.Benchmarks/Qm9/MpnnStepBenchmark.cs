using System.Diagnostics;
using Ntkmtl.Models.Molecules;
using Ntkmtl.Problems.Benchmarks;
using Ntkmtl.Problems.Benchmarks.Qm9;
using Ntkmtl.Training;
using static TorchSharp.torch;

namespace Ntkmtl.Benchmarks.Qm9;

/// <summary>Times a whole step of the full-width MPNN on 60 real molecules, beside the literal convolution.</summary>
internal static class MpnnStepBenchmark
{
    private const int Rounds = 3;
    private const double Goal = 5;

    public static int Run(string archive)
    {
        using var scope = NewDisposeScope();
        var problem = new Qm9Problem(Qm9Reader.Read(archive), new BenchmarkRequest(archive), seed: 0);
        Batch batch = problem.Load(Split.Training, [.. Enumerable.Range(0, problem.Defaults.BatchSize)], augmentation: null);
        double ours = Time(batch, width => new EdgeConvolution(width));
        double literal = Time(batch, width => new LiteralConvolution(width, reuseMatrices: false));
        double reusing = Time(batch, width => new LiteralConvolution(width, reuseMatrices: true));
        Console.WriteLine(FormattableString.Invariant($"""
            {batch.Inputs[0].size(0)} atoms, {get_num_threads()} threads, median of {Rounds} steps
            ours                          {ours,7:F0} ms
            literal                       {literal,7:F0} ms {literal / ours,5:F1}x (goal: {Goal}x)
            literal, matrices formed once {reusing,7:F0} ms {reusing / ours,5:F1}x
            """));
        return literal / ours >= Goal ? 0 : 1;
    }

    private static double Time(Batch batch, Func<int, EdgeConvolution> convolution)
    {
        using var model = new Mpnn(Qm9Targets.Names, BenchmarkRequest.PaperWidth, convolution);
        using var weighter = TaskWeighter.Create("ls");
        using var optimizer = optim.Adam(model.parameters());
        double Step(int _)
        {
            long started = Stopwatch.GetTimestamp();
            using (NewDisposeScope())
            {
                model.zero_grad();
                model.Backward(MoleculeBatch.From(batch.Inputs), new(batch.Targets), weighter);
                optimizer.step();
            }

            return Stopwatch.GetElapsedTime(started).TotalMilliseconds;
        }

        Step(0);
        return Enumerable.Range(0, Rounds).Select(Step).Order().ElementAt(Rounds / 2);
    }
}
