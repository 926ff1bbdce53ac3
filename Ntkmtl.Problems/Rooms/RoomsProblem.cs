using System.Text.Json.Nodes;
using Ntkmtl.Models;
using Ntkmtl.Training;
using Ntkmtl.Training.Metrics;
using Ntkmtl.Training.Runs;
using static TorchSharp.torch;

namespace Ntkmtl.Problems.Rooms;

/// <summary>How many rooms there are in training and in each of the other splits, and the sides of their pictures.</summary>
internal sealed record RoomsSize(int Training = 384, int HeldOut = 64, int Height = 24, int Width = 32);

/// <summary>NYUv2's three tasks on synthetic rooms, which the seed draws.</summary>
internal class RoomsProblem(long seed, RoomsSize size) : SupervisedProblem
{
    private const int NetworkWidth = 16;

    private readonly RoomPicture[][] pictures =
    [
        .. Enum.GetValues<Split>().Select(split => Enumerable.Range(0, split == Split.Training ? size.Training : size.HeldOut)
            .Select(room => RoomPicture.Render(new RandomStream(seed, Draw.Data, (int)split, room), size.Height, size.Width))
                .ToArray()),
    ];

    public static int Classes { get; } = Enum.GetValues<Surface>().Length;

    public override string Kind => "rooms";

    public override IReadOnlyList<TaskInfo> Tasks => SceneTasks.All;

    public override TrainingSettings Defaults =>
        new(Epochs: 6, BatchSize: 8, LearningRate: 1e-2) { Schedule = new(ScheduleKind.Cosine) };

    public override JsonObject Identity => Json.Object(new { Data = size });

    // The images are too small to gain much from threads, and on a busy machine threads that wait for each other crawl.
    public override int? Threads => 1;

    public override int Count(Split split) => pictures[(int)split].Length;

    public override ITaskModel CreateModel(IReadOnlyList<int> tasks) =>
        TaskModel.Of<RoomNetwork.Targets>(new RoomNetwork(NetworkWidth, Classes, tasks));

    public override IMetricAccumulator Measure(int task) => SceneTasks.Measure(task, Classes);

    public override Batch Load(Split split, ReadOnlySpan<int> rows, RandomStream? augmentation)
    {
        RoomPicture[] rooms = Array.ConvertAll(rows.ToArray(), row => pictures[(int)split][row]);
        Tensor Stack(Func<RoomPicture, Tensor> layer) =>
            stack(rooms.Select(layer)).view(rooms.Length, -1, size.Height, size.Width);
        Tensor classes = Stack(room => tensor(room.Classes)).squeeze(1);
        return new Batch(
            [Stack(room => tensor(room.Image))],
            [classes, Stack(room => tensor(room.Depth)), Stack(room => tensor(room.Normals))]);
    }
}
