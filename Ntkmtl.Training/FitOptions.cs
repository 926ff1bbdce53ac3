using Microsoft.Extensions.Logging;
using Ntkmtl.Distributed;
using static TorchSharp.torch;

namespace Ntkmtl.Training;

/// <summary>How <see cref="Trainer"/> trains. By default it writes nothing to the console or the disk.</summary>
public sealed record FitOptions
{
    /// <summary>
    /// The method of a fit, as <see cref="TaskWeighter.Create"/> takes it. By default it is <c>ntkmtl-sr</c>, or
    /// <c>ntkmtl</c> where tasks have objectives or rows of their own.
    /// </summary>
    public string? Method { get; init; }

    /// <summary>The most passes over the training data.</summary>
    public int Epochs { get; init; } = 30;

    /// <summary>The rows of a batch, over all ranks together. Data that comes in batches keeps its own.</summary>
    public int BatchSize { get; init; } = 64;

    /// <summary>The learning rate that the optimiser starts with.</summary>
    public double LearningRate { get; init; } = 1e-3;

    /// <summary>Decides the order of rows, all that torch draws during training, and in a comparison the first weights.</summary>
    public long Seed { get; init; }

    /// <summary>Makes the optimiser from the model and the learning rate. By default it is Adam.</summary>
    public Func<nn.Module, double, optim.Optimizer>? Optimizer { get; init; }

    /// <summary>
    /// Makes the schedule, which is stepped after each epoch. <c>ReduceLROnPlateau</c> gets the validation score.
    /// </summary>
    public Func<optim.Optimizer, optim.lr_scheduler.LRScheduler>? Schedule { get; init; }

    /// <summary>Whether the schedule is stepped after each step of the optimiser instead, as <c>OneCycleLR</c> needs.</summary>
    public bool ScheduleEachUpdate { get; init; }

    /// <summary>Stops after this many epochs in which validation has not improved.</summary>
    public int? Patience { get; init; }

    /// <summary>The batches whose gradients are averaged for one step of the optimiser.</summary>
    public int BatchesPerUpdate { get; init; } = 1;

    /// <summary>Clips the gradient of all parameters together to this norm.</summary>
    public double? MaxGradientNorm { get; init; }

    /// <summary>The precision of the training steps, as in <see cref="Autocast"/>. Evaluation stays in float32.</summary>
    public Precision Precision { get; init; }

    /// <summary>Where the model and each batch are moved. By default it is where the model is.</summary>
    public Device? Device { get; init; }

    /// <summary>Metrics beside those that follow from the heads' losses.</summary>
    public IReadOnlyList<TaskMetric> Metrics { get; init; } = [];

    /// <summary>Where the checkpoint, the history and <c>report.html</c> go.</summary>
    public string? Folder { get; init; }

    /// <summary>Continues what the folder holds, if anything. More <see cref="Epochs"/> continue a finished run too.</summary>
    public bool Resume { get; init; }

    /// <summary>Replaces what the folder holds.</summary>
    public bool Overwrite { get; init; }

    /// <summary>How many seeds a comparison trains on, counting up from <see cref="Seed"/>.</summary>
    public int Seeds { get; init; } = 3;

    /// <summary>The rates among which validation picks for each method and baseline of a comparison.</summary>
    public IReadOnlyList<double> LearningRates { get; init; } = [];

    /// <summary>
    /// How many trainings of a comparison run at once, each on one thread. Any number gives the same results. By default they
    /// run one by one, on all of torch's threads.
    /// </summary>
    public int? Parallelism { get; init; }

    /// <summary>
    /// The ranks, if the program has joined them itself. Otherwise the trainer joins them under <c>mpiexec</c>.
    /// </summary>
    public MpiJob? Job { get; init; }

    /// <summary>Hears of every step.</summary>
    public IProgress<FitProgress>? Progress { get; init; }

    /// <summary>Runs after every epoch, once that is saved.</summary>
    public Action<EpochResult>? OnEpoch { get; init; }

    /// <summary>Gets a line for every epoch, and whatever else should be known.</summary>
    public ILogger? Logger { get; init; }

    /// <summary>Makes the trainer save after the current step, and throw <see cref="OperationCanceledException"/>.</summary>
    public CancellationToken CancellationToken { get; init; }
}
