using Ntkmtl.Models;
using Ntkmtl.Training;
using Ntkmtl.Training.Metrics;
using Ntkmtl.Training.Runs;
using static TorchSharp.torch;

namespace Ntkmtl.Problems.Benchmarks.CelebA;

/// <summary>CelebA's 40 attributes, on its official split.</summary>
internal sealed class CelebAProblem(CelebAFiles files, BenchmarkRequest request) : BenchmarkProblem(request, Paper, files.Digest)
{
    /// <summary>The paper prints no single-task row for CelebA. Its code measures against these F1 scores.</summary>
    private static readonly double[] SingleTaskF1 =
    [
        0.6737, 0.6812, 0.8152, 0.5760, 0.7206, 0.8555, 0.3820, 0.5823, 0.7876, 0.8321,
        0.5030, 0.6869, 0.6781, 0.5240, 0.5162, 0.9569, 0.6969, 0.6798, 0.8808, 0.8582,
        0.9703, 0.9327, 0.5058, 0.4031, 0.9704, 0.4864, 0.6079, 0.5261, 0.5691, 0.5982,
        0.6858, 0.9241, 0.5425, 0.7406, 0.7102, 0.8737, 0.9306, 0.3370, 0.7648, 0.9191,
    ];

    private static readonly PaperProtocol Paper = new(
        [162_770, 19_867, 19_962],
        new(Epochs: 15, BatchSize: 256, LearningRate: 3e-4) { Schedule = new(ScheduleKind.Cosine) },
        [.. SingleTaskF1.Chunk(1)]);

    public override string Kind => "celeba";

    public override IReadOnlyList<TaskInfo> Tasks { get; } =
        [.. files.Attributes.Select(name => new TaskInfo(name, [F1Score.Metric]))];

    public override bool LoadsAhead => true;

    public override int Count(Split split) => files.Splits[(int)split].Length;

    public override ITaskModel CreateModel(IReadOnlyList<int> tasks) =>
        TaskModel.Of<CelebANetwork.Targets>(new CelebANetwork([.. tasks.Select(task => files.Attributes[task])], Width));

    public override IMetricAccumulator Measure(int task) => new F1Score();

    public override Batch Load(Split split, ReadOnlySpan<int> rows, RandomStream? augmentation)
    {
        Face[] faces = Array.ConvertAll(rows.ToArray(), row => files.Splits[(int)split][row]);
        return new Batch(
            [FaceImages.Load(Array.ConvertAll(faces, face => face.Path))],
            [.. Tasks.Select((_, task) => tensor(Array.ConvertAll(faces, face => (float)((face.Attributes >> task) & 1))))]);
    }
}
