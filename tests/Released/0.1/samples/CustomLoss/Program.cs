using Ntkmtl;
using TorchSharp;
using TorchSharp.Modules;
using static TorchSharp.torch;

// Synthetic rows: one head learns a noisy target's mean, and one the level that 90% of its values stay below.
manual_seed(0);
using var model = new Forecast();
using var weighter = TaskWeighter.Create("ntkmtl-sr");
using var optimizer = optim.Adam(model.parameters(), 1e-2);
for (int step = 0; step < 400; step++)
{
    using var scope = NewDisposeScope();
    var (x, y) = Draw(256);
    optimizer.zero_grad();
    model.Backward(x, new Forecast.Targets(Mean: y, Upper: y), weighter);
    optimizer.step();
}

var (unseen, truth) = Draw(10_000);
double below = truth.lt(model.call(unseen).Upper.squeeze(1)).to(ScalarType.Float64).mean().ToDouble();
Console.WriteLine($"{below:0%} of unseen values lie below the upper forecast.");
return below is > 0.85 and < 0.95 ? 0 : 1;

static (Tensor X, Tensor Y) Draw(int rows)
{
    Tensor x = randn(rows, 8);
    return (x, x[.., 0] + randn(rows));
}

sealed partial class Forecast
{
    [SharedTrunk] private readonly Linear trunk = nn.Linear(8, 32);
    [TaskHead(TaskLoss.MeanSquaredError)] private readonly Linear mean = nn.Linear(32, 1);
    [TaskHead(nameof(Pinball), IndependentRows = true)] private readonly Linear upper = nn.Linear(32, 1);

    private static Tensor Pinball(Tensor output, Tensor target)
    {
        Tensor error = target - output.squeeze(1);
        return maximum(0.9 * error, -0.1 * error);
    }
}
