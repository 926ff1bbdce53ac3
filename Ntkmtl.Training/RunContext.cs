using Ntkmtl.Distributed;
using Ntkmtl.Training.Runs;
using static TorchSharp.torch;

namespace Ntkmtl.Training;

/// <summary>What the runs of one command share. None of it has to match on a resume.</summary>
internal sealed record RunContext
{
    public ExistingRun Existing { get; init; }

    public Device Device { get; init; } = CPU;

    /// <summary>The ranks that share each batch. Only rank 0 evaluates, and reads or writes the output folder.</summary>
    public MpiJob Job { get; init; } = MpiJob.Alone;

    public IRunObserver? Observer { get; init; }

    /// <summary>Gets the record after each epoch, once that is saved.</summary>
    public Action<RunRecord>? EpochEnded { get; init; }

    /// <summary>Names a setting in notes and reports as the caller's user knows it.</summary>
    public Func<Enum, string> NameOfSetting { get; init; } = Message.NameInCode;

    /// <summary>
    /// Gets each supervised network before it runs. The trainer changes nothing process-wide; a program that owns its process
    /// can do so here.
    /// </summary>
    public Action<nn.Module>? PrepareNetwork { get; init; }

    /// <summary>Whether each run also writes its history as TensorBoard events.</summary>
    public bool TensorBoard { get; init; }

    /// <summary>Makes the trainer save after the current step and throw <see cref="OperationCanceledException"/>.</summary>
    public CancellationToken Cancellation { get; init; }

    public void Note(Message message) => Observer?.Note(message.ToString(NameOfSetting));
}

/// <summary>One model to train.</summary>
/// <param name="Folder">The run's folder, or null to write nothing.</param>
/// <param name="Method">The method's text.</param>
/// <param name="Settings">The settings.</param>
internal sealed record RunRequest(string? Folder, string Method, TrainingSettings Settings)
{
    /// <summary>The only task of a single-task baseline, or null for all tasks.</summary>
    public int? SingleTask { get; init; }

    /// <summary>
    /// The baselines' validation metrics by task, from which the method gets its scores at the end of an epoch.
    /// </summary>
    public IReadOnlyList<double[]>? Baseline { get; init; }

    /// <summary>A module that gets the best weights of a run which had finished already, and so makes no model.</summary>
    public nn.Module? Receiver { get; init; }

    /// <summary>A safetensors file to start from.</summary>
    public string? InitialWeights { get; init; }
}

/// <summary>Follows the runs of one command, in the thread that trains.</summary>
internal interface IRunObserver
{
    /// <summary>Says how many runs will follow.</summary>
    void Plan(int runs);

    /// <summary>A run starts, with this share of it done by an earlier command.</summary>
    void Begin(string label, double done);

    /// <summary>A step has ended in this epoch, counted from 1, and this share of the run is done.</summary>
    void Advance(int epoch, int epochs, double done);

    /// <summary>The run has finished, or with null, failed.</summary>
    void End(RunRecord? run);

    void Note(string text);
}
