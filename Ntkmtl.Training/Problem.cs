using System.Text.Json.Nodes;
using Ntkmtl.Training.Metrics;
using Ntkmtl.Training.Runs;

namespace Ntkmtl.Training;

/// <summary>Tasks, and the way to learn them. It is all that the trainer knows of data or networks.</summary>
internal abstract class Problem
{
    /// <summary>The kind of problem as checkpoints name it, such as <c>table</c>.</summary>
    public abstract string Kind { get; }

    public abstract IReadOnlyList<TaskInfo> Tasks { get; }

    /// <summary>The settings for whatever the user leaves unset.</summary>
    public abstract TrainingSettings Defaults { get; }

    /// <summary>
    /// What a resume must find unchanged: a digest of the data under <c>data</c>, and the options of the network. Leave an
    /// option that a later release adds out of it while it has its default, so that older checkpoints still match.
    /// </summary>
    public abstract JsonObject Identity { get; }

    /// <summary>What prediction needs beside the weights, such as the fitted scaling.</summary>
    public virtual JsonNode? Preprocessing => null;

    /// <summary>The number of torch threads that suits the network, or null for torch's own choice.</summary>
    public virtual int? Threads => null;

    /// <summary>The method for a run that names none.</summary>
    public virtual string DefaultMethod => "ntkmtl-sr";

    /// <summary>Whether validation picks the epoch to keep. Otherwise it is the last.</summary>
    public virtual bool PicksEpoch => true;

    /// <summary>Whether a task can be learned alone, so that a comparison has single-task models.</summary>
    public virtual bool HasBaselines => true;

    /// <summary>The least time between checkpoints, for a state too large to write after every epoch.</summary>
    public virtual TimeSpan SaveInterval => TimeSpan.Zero;

    /// <summary>The paper's single-task test metrics by task, or an error where this run is not the paper's.</summary>
    public virtual double[][] PublishedBaseline(TrainingSettings settings) =>
        throw new InputException(
            $"{RunSetting.PublishedBaseline} needs {RunSetting.Benchmark}, since the paper has no results on this data.");

    /// <summary>Refuses, before any run starts, a method or settings that cannot work here.</summary>
    public virtual void Check(string method, TrainingSettings settings)
    {
    }

    /// <summary>Makes what trains some of the tasks. The caller has seeded torch.</summary>
    /// <param name="tasks">Ascending indices into <see cref="Tasks"/>: all of them, or one for a single-task baseline.</param>
    /// <param name="request">The method and the settings.</param>
    /// <param name="context">The command's context.</param>
    public abstract Learner CreateLearner(IReadOnlyList<int> tasks, RunRequest request, RunContext context);
}

internal enum Split
{
    Training,
    Validation,
    Test,
}
