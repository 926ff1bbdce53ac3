using Ntkmtl.Models.Scenes;
using Ntkmtl.Training;
using Ntkmtl.Training.Metrics;
using Ntkmtl.Training.Runs;
using static TorchSharp.torch;

namespace Ntkmtl.Problems.Benchmarks.Scenes;

/// <summary>NYUv2 or CityScapes with MTAN.</summary>
internal sealed class SceneProblem(SceneFiles files, BenchmarkRequest request)
    : BenchmarkProblem(request, files.Set.Paper, files.Digest)
{
    public override string Kind => files.Set.Name.ToLowerInvariant();

    public override IReadOnlyList<TaskInfo> Tasks { get; } = [.. SceneTasks.All.Take(files.Set.Targets.Length)];

    public override bool LoadsAhead => true;

    public override int Count(Split split) => files.Count(split);

    public override ITaskModel CreateModel(IReadOnlyList<int> tasks) =>
        TaskModel.Of<Mtan.Targets>(new Mtan(Width, files.Set.Classes, tasks));

    public override IMetricAccumulator Measure(int task) => SceneTasks.Measure(task, files.Set.Classes);

    public override Batch Load(Split split, ReadOnlySpan<int> rows, RandomStream? augmentation)
    {
        Tensor[][] scenes = Array.ConvertAll(rows.ToArray(), row => augmentation is null
            ? files.Load(split, row)
            : SceneAugmentation.Draw(augmentation, files.Size).Apply(files.Load(split, row)));
        Tensor[] layers = [.. scenes[0].Select((_, layer) => Finish(cat([.. scenes.Select(scene => scene[layer])]), layer))];
        return new Batch(layers[..1], layers[1..]);
    }

    public override void SkipAugmentation(RandomStream augmentation, int rows)
    {
        for (int row = 0; row < rows; row++)
        {
            _ = SceneAugmentation.Draw(augmentation, files.Size);
        }
    }

    protected override IEnumerable<Message> Departures(TrainingSettings settings) => files.Size == files.Set.Size
        ? base.Departures(settings)
        : base.Departures(settings).Append($"images of {files.Size}, not {files.Set.Size}");

    // The files mark an unknown depth or normal with zeros, and the losses leave out NaN.
    private static Tensor Finish(Tensor values, int layer) => layer switch
    {
        SceneFiles.Label => values.squeeze(1).to(ScalarType.Int64),
        SceneFiles.Depth => values.masked_fill(values.le(0), float.NaN),
        SceneFiles.Normal => values.masked_fill(values.sum([1], keepdim: true).eq(0), float.NaN),
        _ => values.contiguous(),
    };
}
