using CustomMethod;
using Ntkmtl;
using Ntkmtl.Methods;
using TorchSharp;
using TorchSharp.Modules;
using static TorchSharp.torch;

// Two synthetic tasks whose targets are a hundred times apart. Errors are relative to each target's variance.
foreach (TaskWeighter weighter in new TaskWeighter[] { new LsWeighter(), new RunningScaleWeighter() })
{
    using (weighter)
    {
        Train(weighter);
    }
}

static void Train(TaskWeighter weighter)
{
    using var run = NewDisposeScope();
    manual_seed(0);
    using var model = new TwoScales();
    using var optimizer = optim.Adam(model.parameters(), 1e-2);
    for (int step = 0; step < 600; step++)
    {
        using var scope = NewDisposeScope();
        Tensor x = randn(64, 4);
        optimizer.zero_grad();
        model.Backward(x, Truth(x), weighter);
        optimizer.step();
    }

    Tensor unseen = randn(2000, 4);
    TwoScales.Targets truth = Truth(unseen);
    IReadOnlyList<double> losses = model.Bind(unseen, truth).Losses();
    double large = losses[0] / truth.Large.var().ToDouble(), small = losses[1] / truth.Small.var().ToDouble();
    Console.WriteLine($"{weighter,-22} large {large:F3}  small {small:F3}");
}

static TwoScales.Targets Truth(Tensor x) =>
    new(Large: 100 * x.select(1, 0) * x.select(1, 1), Small: x.select(1, 2) * x.select(1, 3));

internal sealed partial class TwoScales
{
    [SharedTrunk] private readonly Sequential trunk = nn.Sequential(nn.Linear(4, 32), nn.ReLU(), nn.Linear(32, 32), nn.ReLU());
    [TaskHead(TaskLoss.MeanSquaredError)] private readonly Linear large = nn.Linear(32, 1);
    [TaskHead(TaskLoss.MeanSquaredError)] private readonly Linear small = nn.Linear(32, 1);
}
