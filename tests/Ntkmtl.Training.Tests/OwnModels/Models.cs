using TorchSharp.Modules;
using static TorchSharp.torch;

namespace Ntkmtl.Training.Tests.OwnModels;

internal sealed partial class Houses
{
    [SharedTrunk] private readonly Sequential trunk;
    [TaskHead(TaskLoss.MeanSquaredError)] private readonly Linear price;
    [TaskHead(TaskLoss.CrossEntropy)] private readonly Linear style;

    public Houses(bool noisy = false)
    {
        trunk = noisy
            ? nn.Sequential(nn.Linear(8, 16), nn.BatchNorm1d(16), nn.ReLU(), nn.Dropout(0.2))
            : nn.Sequential(nn.Linear(8, 16), nn.ReLU());
        (price, style) = (nn.Linear(16, 1), nn.Linear(16, 3));
        RegisterComponents();
    }

    public static Targets Of(Tensor x) => new(Price: 3 * x[.., 0], Style: x[.., 1..4].argmax(1));
}

/// <summary>The first task of <see cref="Houses"/>, written out as a model of its own.</summary>
internal sealed partial class PriceAlone
{
    [SharedTrunk] private readonly Sequential trunk = nn.Sequential(nn.Linear(8, 16), nn.ReLU());
    [TaskHead(TaskLoss.MeanSquaredError)] private readonly Linear price = nn.Linear(16, 1);
}

internal sealed partial class Columns
{
    [SharedTrunk] private readonly Sequential trunk = nn.Sequential(nn.Linear(8, 16), nn.ReLU());
    [TaskHead(TaskLoss.BinaryCrossEntropy, TaskPerColumn = true)] private readonly Linear flags = nn.Linear(16, 2);
}

internal sealed record Halves(Tensor Left, Tensor Right);

/// <summary>Two inputs, a loss of its own that goes below zero, and an objective beside the heads.</summary>
internal sealed partial class Mixed
{
    [SharedTrunk] private readonly Linear layer = nn.Linear(8, 16);
    [TaskHead(nameof(Shifted))] private readonly Linear amount = nn.Linear(16, 1);
    [TaskHead(TaskLoss.Cosine)] private readonly Linear heading = nn.Linear(16, 2);

    private static Tensor Shifted(Tensor output, Tensor target) => (output - target).square() - 100;

    [Objective]
    private static Tensor Small(Outputs outputs) => 0.01 * outputs.Amount.square();

    [SharedTrunk]
    private Tensor Encode(Halves halves, Tensor scale) => layer.call(cat([halves.Left, halves.Right], 1) * scale).tanh();
}

/// <summary>Solves u' = 1 with u(0) = 0.</summary>
internal sealed partial class Ramp
{
    [SharedTrunk] private readonly Sequential u = nn.Sequential(nn.Linear(1, 8), nn.Tanh(), nn.Linear(8, 1));

    public double At(float time) => u.call(tensor([time]).view(1, 1)).item<float>();

    [Objective]
    private Tensor Slope(Tensor inside)
    {
        Tensor points = inside.detach().requires_grad_();
        return (Derivative.Of(u.call(points), points) - 1).square();
    }

    [Objective]
    private Tensor Start(Tensor edge, Tensor value) => (u.call(edge) - value).square();
}

internal sealed partial class Pictures
{
    [SharedTrunk] private readonly Sequential trunk = nn.Sequential(nn.Conv2d(1, 16, 1), nn.ReLU());
    [TaskHead(TaskLoss.CrossEntropy)] private readonly Conv2d kind = nn.Conv2d(16, 3, 1);
    [TaskHead(TaskLoss.BinaryDice)] private readonly Conv2d mask = nn.Conv2d(16, 1, 1);
}
