// Trains with the optimiser that the first argument names, in the folder of the second, and prints the last losses.
// With a third argument the process kills itself at that step.
using System.Diagnostics;
using Ntkmtl;
using Ntkmtl.Training;
using TorchSharp.Modules;
using static TorchSharp.torch;

manual_seed(0);
Tensor x = randn(200, 8);
var fit = Trainer.Fit(new Houses(), TaskData.FromTensors(x, new Houses.Targets(x[.., 0], x[.., 1..4].argmax(1))), new FitOptions
{
    Epochs = 4,
    BatchSize = 20,
    Optimizer = (model, rate) => args[0] == "sgd"
        ? optim.SGD(model.parameters(), rate, momentum: 0.9)
        : optim.Adam(model.parameters(), rate),
    Folder = args[1],
    Resume = true,
    Progress = args is [_, _, var step] ? new Killer(int.Parse(step)) : null,
});
Console.WriteLine($"{fit.History[^1].Losses["price"]:F3} {fit.History[^1].Losses["style"]:F3}");

sealed class Killer(int steps) : IProgress<FitProgress>
{
    public void Report(FitProgress value)
    {
        if (--steps == 0)
        {
            Process.GetCurrentProcess().Kill();
        }
    }
}

sealed partial class Houses
{
    [SharedTrunk] private readonly Sequential trunk = nn.Sequential(nn.Linear(8, 16), nn.ReLU());
    [TaskHead(TaskLoss.MeanSquaredError)] private readonly Linear price = nn.Linear(16, 1);
    [TaskHead(TaskLoss.CrossEntropy)] private readonly Linear style = nn.Linear(16, 3);
}
