using Ntkmtl;
using TorchSharp;
using TorchSharp.Modules;
using static TorchSharp.torch;

// ESMM on synthetic impressions. Nobody labels the conversion rate: it is learned from p(buy) = p(click) × p(conversion).
manual_seed(0);
using var model = new Esmm();
using var weighter = TaskWeighter.Create("ntkmtl-sr");
using var optimizer = optim.Adam(model.parameters(), 1e-2);
for (int step = 0; step < 400; step++)
{
    using var scope = NewDisposeScope();
    Tensor x = randn(256, 4), clicked = (2 * x[.., ..1]).sigmoid().bernoulli();
    optimizer.zero_grad();
    model.Backward(x, new Esmm.Targets(Click: clicked, Bought: clicked * TrueConversion(x).bernoulli()), weighter);
    optimizer.step();
}

Tensor unseen = randn(2000, 4);
double error = (model.call(unseen).Conversion.sigmoid() - TrueConversion(unseen)).abs().mean().ToDouble();
Console.WriteLine($"The conversion rate is off by {error:F3} on average.");
return error < 0.1 ? 0 : 1;

static Tensor TrueConversion(Tensor x) => (2 * x[.., 1..2]).sigmoid();

internal sealed partial class Esmm
{
    [SharedTrunk] private readonly Sequential trunk = nn.Sequential(nn.Linear(4, 16), nn.Tanh());
    [TaskHead(TaskLoss.BinaryCrossEntropy)] private readonly Linear click = nn.Linear(16, 1);
    [TaskHead] private readonly Linear conversion = nn.Linear(16, 1);

    [Objective]
    private static Tensor Purchase(Outputs outputs, Tensor bought)
    {
        Tensor probability = outputs.Click.sigmoid() * outputs.Conversion.sigmoid();
        return nn.functional.binary_cross_entropy(probability, bought, reduction: nn.Reduction.None);
    }
}
