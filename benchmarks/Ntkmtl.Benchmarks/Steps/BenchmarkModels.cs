using TorchSharp.Modules;
using static TorchSharp.torch;

namespace Ntkmtl.Benchmarks.Steps;

internal sealed partial class SeparateHeads(Sequential layers, int width, int tasks)
{
    [SharedTrunk]
    private readonly Sequential trunk = layers;

    [TaskHead(TaskLoss.MeanSquaredError)]
    private readonly ModuleList<Linear> heads = nn.ModuleList([.. Enumerable.Range(0, tasks).Select(_ => nn.Linear(width, 1))]);
}

internal sealed partial class WideHead(Sequential layers, int width, int tasks)
{
    [SharedTrunk]
    private readonly Sequential trunk = layers;

    [TaskHead(TaskLoss.MeanSquaredError, TaskPerColumn = true)]
    private readonly Linear heads = nn.Linear(width, tasks);
}

internal sealed partial class Towers(Sequential layers, int width, int hidden, int tasks)
{
    [SharedTrunk]
    private readonly Sequential trunk = layers;

    [TaskHead(TaskLoss.MeanSquaredError)]
    private readonly ModuleList<Sequential> heads = nn.ModuleList(
        [.. Enumerable.Range(0, tasks).Select(_ => nn.Sequential(nn.Linear(width, hidden), nn.ReLU(), nn.Linear(hidden, 1)))]);
}

/// <summary><see cref="Towers"/> as an expert writes them: one wide layer, and the output layers as one tensor.</summary>
internal sealed class StackedTowers : nn.Module<Tensor, Tensor>
{
    private readonly Sequential trunk;
    private readonly Linear hidden;
    private readonly Parameter weight, bias;

    public StackedTowers(Sequential layers, int width, int hiddenWidth, int tasks)
        : base(nameof(StackedTowers))
    {
        trunk = layers;
        hidden = nn.Linear(width, tasks * hiddenWidth);
        weight = new Parameter(randn(tasks, hiddenWidth) / hiddenWidth);
        bias = new Parameter(zeros(tasks));
        RegisterComponents();
    }

    public Tensor Represent(Tensor input) => trunk.call(input);

    /// <summary>From the representation to a column for each task.</summary>
    public override Tensor forward(Tensor input) =>
        (hidden.call(input).relu_().view([input.size(0), .. weight.shape]) * weight).sum([2]) + bias;
}

/// <summary>Segmentation, depth and surface normals, each from two convolutions.</summary>
internal sealed partial class DenseHeads
{
    private const int Width = 32;

    [SharedTrunk]
    private readonly Sequential trunk = nn.Sequential([.. Block(3), .. Block(Width), .. Block(Width), .. Block(Width)]);

    [TaskHead(TaskLoss.CrossEntropy)]
    private readonly Sequential classes = Head(13);

    [TaskHead(TaskLoss.MeanAbsoluteError)]
    private readonly Sequential depth = Head(1);

    [TaskHead(TaskLoss.Cosine)]
    private readonly Sequential normals = Head(3);

    private static nn.Module<Tensor, Tensor>[] Block(int inputs) =>
        [nn.Conv2d(inputs, Width, 3, padding: 1), nn.BatchNorm2d(Width), nn.ReLU()];

    private static Sequential Head(int outputs) =>
        nn.Sequential(nn.Conv2d(Width, Width, 3, padding: 1), nn.Conv2d(Width, outputs, 1));
}
