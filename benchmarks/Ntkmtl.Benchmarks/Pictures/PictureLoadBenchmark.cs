using Ntkmtl.Problems.Pictures;
using Ntkmtl.Problems.Pictures.Networks;
using Ntkmtl.Problems.Tabular;
using Ntkmtl.Training;
using static TorchSharp.torch;

namespace Ntkmtl.Benchmarks.Pictures;

/// <summary>Sets the processor time of loading an epoch against that of its steps, with a ResNet of three layers.</summary>
internal static class PictureLoadBenchmark
{
    private const int WarmUpSteps = 2, TimedSteps = 10;

    public static int Run(string table, string photo, string targets)
    {
        set_num_threads(1);
        var rows = TableData.Read(new TableRequest(table, targets.Split(',')) { Reading = new() { Inputs = [photo] } });
        var request = new PictureRequest { Network = new() { Pretrained = NetworkRequest.NoWeights, Depth = 3 } };
        var problem = new PictureProblem(new PictureData(rows, request, CancellationToken.None), seed: 0);
        var batches = BatchOrder.Shuffled(problem.Count(Split.Training), problem.Defaults, epoch: 1);
        Batch Load(int step) => problem.Load(Split.Training, batches[step].Span, new RandomStream(0, Draw.Augmentation, 1, step));

        double first = Seconds(batches.Count, step => Load(step)), later = Seconds(batches.Count, step => Load(step));
        double steps = batches.Count * SecondsOfStep(problem, () => Load(0));
        Console.WriteLine(FormattableString.Invariant($"Steps of an epoch: {steps:0.0} s"));
        Console.WriteLine(FormattableString.Invariant($"Loading from files: {first:0.00} s, {first / steps:0.0%} of that"));
        Console.WriteLine(FormattableString.Invariant($"Loading again: {later:0.00} s, {later / steps:0.0%} of that"));
        return 0;
    }

    // Random weights cost what pretrained ones do, once the same stages are frozen.
    private static double SecondsOfStep(PictureProblem problem, Func<Batch> load)
    {
        using var scope = NewDisposeScope();
        PictureDesign design = problem.Design with { Network = problem.Design.Network with { Freeze = 2 } };
        ITaskModel model = design.CreateModel([.. Enumerable.Range(0, problem.Tasks.Count)]);
        using nn.Module network = model.Module;
        ProcessSettings.GuardConvolutions(network);
        using var weighter = TaskWeighter.Create(problem.DefaultMethod);
        using Updater updater = problem.CreateUpdater(network, problem.Defaults);
        Batch batch = load();
        void Step(int _) => updater.Add(() => weighter.Backward(model.Bind(batch)));

        Seconds(WarmUpSteps, Step);
        return Seconds(TimedSteps, Step) / TimedSteps;
    }

    private static double Seconds(int count, Action<int> work)
    {
        TimeSpan before = Environment.CpuUsage.TotalTime;
        for (int index = 0; index < count; index++)
        {
            using var scope = NewDisposeScope();
            work(index);
        }

        return (Environment.CpuUsage.TotalTime - before).TotalSeconds;
    }
}
