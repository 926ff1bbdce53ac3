using System.Diagnostics;
using System.Globalization;
using Microsoft.ML.OnnxRuntime;
using Ntkmtl.Models;
using Ntkmtl.Onnx;
using static TorchSharp.torch;

namespace Ntkmtl.Benchmarks.Export;

/// <summary>
/// Times the same networks in ONNX Runtime and TorchSharp on one thread, in alternating bursts. Each call goes from a managed
/// array to managed arrays, as a service's would.
/// </summary>
internal static class OnnxBenchmark
{
    private const int Rounds = 15;
    private static readonly TimeSpan Burst = TimeSpan.FromMilliseconds(60), WarmUp = TimeSpan.FromMilliseconds(700);

    public static int Run()
    {
        set_num_threads(1);
        manual_seed(0);
        var heads = new TableHeads(["a", "b", "c"], ["d"], [("e", 5)]);
        Console.WriteLine("| Network | Rows | TorchSharp, µs | ONNX Runtime, µs | Rows/s in each | Ratio (quartiles) |");
        Compare("MLP", new TableMlp(50, 128, 3, heads), [50], 1024, all => [.. all.Regression, .. all.Binary, .. all.Classes]);
        var mixture = new TableMmoe(50, 128, 3, expertCount: 4, heads);
        Compare("MMoE", mixture, [50], 1024, all => [.. all.Regression, .. all.Binary, .. all.Classes]);
        Compare("Convolutional", new CelebANetwork(["a", "b", "c", "d", "e"], width: 16), [3, 64, 64], 32, all => all.Heads);
        return 0;
    }

    private static void Compare<TOutputs>(
        string name, nn.Module<Tensor, TOutputs> model, long[] row, int batch, Func<TOutputs, IEnumerable<Tensor>> flatten)
    {
        model.eval();
        ProcessSettings.GuardConvolutions(model);
        using InferenceSession session = Export(model, randn([2, .. row]));
        using var options = new RunOptions();
        foreach (int rows in new[] { 1, batch })
        {
            long[] shape = [rows, .. row];
            float[] values = [.. randn(shape).data<float>()];
            float[][] InTorch()
            {
                using var scope = NewDisposeScope();
                using var noGradients = inference_mode();
                return [.. flatten(model.call(tensor(values, shape))).Select(output => output.data<float>().ToArray())];
            }

            float[][] InOnnx()
            {
                using var input = OrtValue.CreateTensorValueFromMemory(values, shape);
                using var outputs = session.Run(options, session.InputNames, [input], session.OutputNames);
                return [.. outputs.Select(output => output.GetTensorDataAsSpan<float>().ToArray())];
            }

            IEnumerable<float> errors = InTorch().SelectMany(x => x).Zip(InOnnx().SelectMany(x => x), (a, b) => Math.Abs(a - b));
            if (errors.Max() > 1e-4)
            {
                throw new InvalidOperationException($"The two answer differently for {name}.");
            }

            Report(name, rows, InTorch, InOnnx);
        }
    }

    private static InferenceSession Export(nn.Module model, Tensor example)
    {
        string path = Path.GetTempFileName();
        OnnxExport.Save(model, example, path);
        byte[] file = File.ReadAllBytes(path);
        File.Delete(path);
        using var options = new SessionOptions { IntraOpNumThreads = 1 };
        return new InferenceSession(file, options);
    }

    private static void Report(string name, int rows, Func<float[][]> inTorch, Func<float[][]> inOnnx)
    {
        Time(inTorch, WarmUp);
        Time(inOnnx, WarmUp);
        (double Torch, double Onnx)[] rounds =
            [.. Enumerable.Range(0, Rounds).Select(_ => (Time(inTorch, Burst), Time(inOnnx, Burst)))];
        double Quantile(Func<(double Torch, double Onnx), double> of, double share) =>
            rounds.Select(of).Order().ElementAt((int)(share * Rounds));
        double Ratio(double share) => Quantile(round => round.Torch / round.Onnx, share);

        double torch = Quantile(round => round.Torch, 0.5), onnx = Quantile(round => round.Onnx, 0.5);
        Console.WriteLine(string.Create(
            CultureInfo.InvariantCulture,
            $"| {name} | {rows} | {torch:N1} | {onnx:N1} | {1e6 * rows / torch:N0}; {1e6 * rows / onnx:N0} " +
            $"| {Ratio(0.5):F2} ({Ratio(0.25):F2} to {Ratio(0.75):F2}) |"));
    }

    /// <summary>Microseconds per call.</summary>
    private static double Time(Func<float[][]> call, TimeSpan duration)
    {
        var watch = Stopwatch.StartNew();
        int calls = 0;
        for (; watch.Elapsed < duration; calls++)
        {
            call();
        }

        return watch.Elapsed.TotalMicroseconds / calls;
    }
}
