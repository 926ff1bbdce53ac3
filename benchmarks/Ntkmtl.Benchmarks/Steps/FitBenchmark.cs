using System.Diagnostics;
using System.Globalization;
using Ntkmtl.Training;
using static TorchSharp.torch;

namespace Ntkmtl.Benchmarks.Steps;

/// <summary>
/// Times whole calls of <see cref="Trainer.Fit"/> against the plain loop on the 512-wide MLP with three tasks. They alternate,
/// and the median ratio is reported, as in <see cref="PairedTiming"/>. Both shuffle the same tensors and validate nothing.
/// </summary>
internal static class FitBenchmark
{
    private const int Tasks = 3, Width = 512, BatchSize = 256, StepsPerEpoch = 100, Epochs = 2, DefaultRounds = 11;

    public static int Run(string[] arguments)
    {
        int rounds = arguments is [var given] ? int.Parse(given, CultureInfo.InvariantCulture) : DefaultRounds;
        Tensor x = randn(BatchSize * StepsPerEpoch, 128);
        Tensor[] y = [.. Enumerable.Range(0, Tasks).Select(_ => randn(x.size(0), 1))];
        var data = TaskData.FromTensors(x, new SeparateHeads.Targets(y)).SplitAtRandom(0, 0);
        foreach (string method in (string[])["ls", "ntkmtl-sr"])
        {
            var options = new FitOptions { Method = method, Epochs = Epochs, BatchSize = BatchSize };
            double Fit() => Time(model => Trainer.Fit(model, data, options));
            double Plain() => Time(model => PlainLoop(model, x, y, method));

            _ = Fit();
            List<double> plain = [Plain()], ratios = [];
            while (ratios.Count < rounds)
            {
                double fit = Fit();
                plain.Add(Plain());
                ratios.Add(2 * fit / (plain[^1] + plain[^2]));
            }

            ratios.Sort();
            Console.WriteLine(string.Create(
                CultureInfo.InvariantCulture,
                $"Fit with {method,-10} {ratios[rounds / 2]:F3}x  quartiles {ratios[rounds / 4]:F3} to " +
                $"{ratios[3 * rounds / 4]:F3}  plain {plain.Min():F2} s for {Epochs * StepsPerEpoch} steps"));
        }

        return 0;
    }

    private static double Time(Action<SeparateHeads> train)
    {
        using var model = new SeparateHeads(Workload.Mlp(128, Width), Width, Tasks);
        long started = Stopwatch.GetTimestamp();
        train(model);
        return Stopwatch.GetElapsedTime(started).TotalSeconds;
    }

    private static void PlainLoop(SeparateHeads model, Tensor x, Tensor[] y, string method)
    {
        using var weighter = TaskWeighter.Create(method);
        using var optimizer = optim.Adam(model.parameters(), 1e-3);
        for (int epoch = 0; epoch < Epochs; epoch++)
        {
            using var epochScope = NewDisposeScope();
            foreach (Tensor rows in randperm(x.size(0)).split(BatchSize))
            {
                using var scope = NewDisposeScope();
                optimizer.zero_grad();
                model.Backward(x.index_select(0, rows), new([.. y.Select(target => target.index_select(0, rows))]), weighter);
                optimizer.step();
            }

            weighter.EndEpoch();
        }
    }
}
