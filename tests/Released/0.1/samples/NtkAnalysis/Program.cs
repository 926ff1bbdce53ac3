using Ntkmtl;
using Ntkmtl.Analysis;
using Ntkmtl.Logging;
using TorchSharp.Modules;
using static TorchSharp.torch;

// Synthetic data: a and b follow one hidden signal, c and d another, and a is measured in a unit ten times too small.
manual_seed(0);
set_num_threads(1);
Tensor x = randn(256, 8), signals = x.mm(randn(8, 2) / 2).tanh();
Tensor y = (signals.repeat_interleave(2, dim: 1) + (0.1 * randn(256, 4))) * tensor([10f, 1, 1, -1]);

using var model = new Sensors();
using var weighter = TaskWeighter.Create("ntkmtl");
using var optimizer = optim.Adam(model.parameters(), 1e-2);
var watcher = new EigenvalueWatcher { Interval = 50 };

// Pass a path to keep the history.
using HistoryLog? log = args is [var path] ? new CsvLog(path) : null;
TaskBatch probe = model.Bind(x[..32], new(y[..32]));

Console.WriteLine("Loss after 100 steps of plain gradient descent on the probe batch, as the kernel predicts it:");
var initial = ExtendedNtk.Compute(probe, new() { IncludeHeads = true });
foreach (var (task, losses) in initial.Tasks.Zip(initial.PredictLosses(learningRate: 0.01, steps: 100)))
{
    Console.WriteLine($"  {task}: {losses[0]:F2} -> {losses[^1]:F2}");
}

Console.WriteLine("The eigenvalues that the method balances:");
for (int step = 0; step <= 200; step++)
{
    using var scope = NewDisposeScope();
    if (watcher.IsDue(step, tasks: 4))
    {
        Console.WriteLine($"  step {step,3}: {Row(watcher.Measure(probe))}");
    }

    optimizer.zero_grad();
    StepReport report = model.Backward(x, new(y), weighter);
    optimizer.step();
    log?.Write(step, report);
}

var ntk = ExtendedNtk.Compute(probe);
TaskAffinity affinity = ntk.Affinity();
Console.WriteLine("The outputs' largest eigenvalue, from the kernel and without forming it:");
Console.WriteLine($"  {Row(ntk.Spectrum().ByTask.Select(own => own[0]))}");
Console.WriteLine($"  {Row(NtkSpectrum.Leading(probe).ByTask.Select(own => own[0]))}");
Console.WriteLine("Affinity:");
foreach (var (first, task) in ntk.Tasks.Index())
{
    Console.WriteLine($"  {task}: {Row(ntk.Tasks.Select((_, second) => affinity[first, second]))}");
}

var groups = affinity.Groups().Select(group => string.Join(" + ", group.Select(task => ntk.Tasks[task])));
Console.WriteLine($"Suggested groups: {string.Join(", ", groups)}");

static string Row(IEnumerable<double> values) => string.Concat(values.Select(value => $"{value,10:G3}"));

internal sealed partial class Sensors
{
    private readonly string[] names = ["a", "b", "c", "d"];

    [SharedTrunk]
    private readonly Sequential trunk = nn.Sequential(nn.Linear(8, 64), nn.ReLU(), nn.Linear(64, 64), nn.ReLU());

    [TaskHead(TaskLoss.MeanSquaredError, TaskPerColumn = true, TaskNamesFrom = nameof(names))]
    private readonly Linear readings = nn.Linear(64, 4);
}
