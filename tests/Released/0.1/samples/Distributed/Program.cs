using Ntkmtl;
using Ntkmtl.Distributed;
using TorchSharp.Modules;
using static TorchSharp.torch;

using var job = MpiJob.Join(); // without mpiexec, a job of one rank
manual_seed(0); // every rank draws the same synthetic batches, and takes its own rows of each
using var model = new Houses();
using var weighter = job.Distribute(TaskWeighter.Create("ntkmtl-sr"), model);
using var optimizer = optim.Adam(model.parameters(), 1e-2);

for (int i = 1; i <= 300; i++)
{
    using var scope = NewDisposeScope();
    Tensor x = randn(64, 16)[job.Shard(64)];
    var targets = new Houses.Targets(Price: 20 * x[.., 0], Style: x[.., 1..6].argmax(1));
    optimizer.zero_grad();
    StepReport step = model.Backward(x, targets, weighter); // losses, weights and gradients of all 64 rows
    optimizer.step();
    if (job.Rank == 0 && i % 100 == 0)
    {
        Console.WriteLine($"step {i}: price loss {step.Losses[0]:F2}, style loss {step.Losses[1]:F2}");
    }
}

sealed partial class Houses
{
    [SharedTrunk] private readonly Sequential trunk = nn.Sequential(nn.Linear(16, 64), nn.ReLU());
    [TaskHead(TaskLoss.MeanSquaredError)] private readonly Linear price = nn.Linear(64, 1);
    [TaskHead(TaskLoss.CrossEntropy)] private readonly Linear style = nn.Linear(64, 5);
}
