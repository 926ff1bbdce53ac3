using Ntkmtl;
using Ntkmtl.Training;
using TorchSharp.Modules;
using static TorchSharp.torch;

// Synthetic houses. Each call writes a report.html into its folder. Under dotnet run, this sample has them in obj/runs.
manual_seed(0);
Tensor x = randn(1000, 16), price = (20 * x[.., 0]) + randn(1000), style = x[.., 1..6].argmax(1);

var data = TaskData.FromTensors(x, new Houses.Targets(Price: price, Style: style));
var fit = Trainer.Fit(new Houses(), data, new FitOptions { Method = "ntkmtl-sr", Epochs = 20, Folder = "runs/houses" });
var comparison = Trainer.Compare(() => new Houses(), data, ["ls", "ntkmtl"], new FitOptions { Epochs = 20, Folder = "runs/which" });
foreach (var result in comparison.Results) Console.WriteLine($"{result.Method}: {result.DeltaM}");

Console.WriteLine(fit.Test);
Console.WriteLine(comparison);
using Houses best = Trainer.LoadBest(new Houses(), "runs/houses");

sealed partial class Houses
{
    [SharedTrunk] private readonly Sequential trunk = nn.Sequential(nn.Linear(16, 64), nn.ReLU(), nn.Linear(64, 64), nn.ReLU());
    [TaskHead(TaskLoss.MeanSquaredError)] private readonly Linear price = nn.Linear(64, 1);
    [TaskHead(TaskLoss.CrossEntropy)] private readonly Linear style = nn.Linear(64, 5);
}
