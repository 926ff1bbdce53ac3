using Ntkmtl;
using TorchSharp.Modules;
using static TorchSharp.torch;

using var model = new Houses();
using var weighter = TaskWeighter.Create("ntkmtl-sr");
using var optimizer = optim.Adam(model.parameters(), 1e-2);

for (int i = 1; i <= 300; i++)
{
    using var scope = NewDisposeScope();
    Tensor x = randn(64, 16); // synthetic rows; the price is on a far larger scale than the style
    var targets = new Houses.Targets(Price: 20 * x[.., 0], Style: x[.., 1..6].argmax(1));
    optimizer.zero_grad();
    StepReport step = model.Backward(x, targets, weighter); // in place of loss.backward()
    optimizer.step();
    if (i % 100 == 0) Console.WriteLine($"step {i}: price loss {step.Losses[0]:F2}, style loss {step.Losses[1]:F2}");
}

sealed partial class Houses
{
    [SharedTrunk] private readonly Sequential trunk = nn.Sequential(nn.Linear(16, 64), nn.ReLU());
    [TaskHead(TaskLoss.MeanSquaredError)] private readonly Linear price = nn.Linear(64, 1);
    [TaskHead(TaskLoss.CrossEntropy)] private readonly Linear style = nn.Linear(64, 5);
}
