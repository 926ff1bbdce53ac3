using Ntkmtl;
using Ntkmtl.Training;
using TorchSharp;
using TorchSharp.Modules;
using static TorchSharp.torch;

// A physics-informed network solves u'' + 25u = 0 on [0, 1] with u(0) = 1 and u'(0) = 0. The answer is cos 5t.
manual_seed(0);
var points = TaskData.FromBatches(10, _ => new Spring.Targets(Times: rand(32, 1), Zero: zeros(1, 1)));
Spring model = Trainer.Fit(new Spring(), points, new FitOptions
{
    Method = "ntkmtl",
    Epochs = 100,
    LearningRate = 1e-2,
    Schedule = optimizer => optim.lr_scheduler.CosineAnnealingLR(optimizer, 100),
}).Model;

Tensor times = linspace(0, 1, 101).unsqueeze(1);
double error = (model.Position(times) - (5 * times).cos()).abs().max().ToDouble();
Console.WriteLine($"The largest error is {error:F4}.");
return error < 0.1 ? 0 : 1;

internal sealed partial class Spring
{
    [SharedTrunk]
    private readonly Sequential u = nn.Sequential(nn.Linear(1, 32), nn.Tanh(), nn.Linear(32, 32), nn.Tanh(), nn.Linear(32, 1));

    public Tensor Position(Tensor times) => u.call(4 * (times - 0.5));

    [Objective]
    private Tensor Motion(Tensor times)
    {
        Tensor t = times.detach().requires_grad_(), position = Position(t);
        Tensor acceleration = Derivative.Of(Derivative.Of(position, t), t);
        return (acceleration + (25 * position)).square();
    }

    [Objective]
    private Tensor Start(Tensor zero)
    {
        Tensor t = zero.detach().requires_grad_(), position = Position(t);
        return (position - 1).square() + Derivative.Of(position, t).square();
    }
}
