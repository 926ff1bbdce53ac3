using Ntkmtl.Training.Metrics;
using Ntkmtl.Training.Reports;
using static TorchSharp.torch;

namespace Ntkmtl.Training;

/// <summary>One of the tool's data sets, whose rows are loaded by their numbers, with its network.</summary>
internal abstract class SupervisedProblem : NetworkProblem
{
    /// <summary>Whether loading is slow enough to do it on another thread, one batch ahead.</summary>
    public virtual bool LoadsAhead => false;

    public sealed override ModelOnData Open(IReadOnlyList<int> tasks, RunContext context) =>
        new ModelOnRows(this, CreateModel(tasks), tasks, context);

    /// <summary>
    /// Makes the network for some of the tasks. The caller has seeded torch, so make the trunk before the heads.
    /// </summary>
    public abstract ITaskModel CreateModel(IReadOnlyList<int> tasks);

    /// <summary>Makes a batch on the CPU, with a target for each of <see cref="Problem.Tasks"/>.</summary>
    /// <param name="split">The split.</param>
    /// <param name="rows">Indices from 0 to the split's count.</param>
    /// <param name="augmentation">The only randomness that loading may use, or null when evaluating.</param>
    public abstract Batch Load(Split split, ReadOnlySpan<int> rows, RandomStream? augmentation);

    /// <summary>Takes from the stream what <see cref="Load"/> would take for this many rows.</summary>
    public virtual void SkipAugmentation(RandomStream augmentation, int rows)
    {
    }

    /// <summary>The model as it answers the test rows, which may cost more than is worth spending after every epoch.</summary>
    public virtual ITaskModel ForTest(ITaskModel model) => model;

    /// <summary>Starts measuring one task, giving values in the order of its <see cref="TaskInfo.Metrics"/>.</summary>
    public abstract IMetricAccumulator Measure(int task);

    /// <summary>Starts measuring more of one task's test, or gives null where there is nothing more.</summary>
    public virtual IFurtherAccumulator? MeasureFurther(int task) => null;

    /// <summary>What a report can show of the test answers of a model of all tasks, if anything.</summary>
    public virtual Explanation? Explain(ITaskModel model, RunContext context) => null;
}

/// <summary>The tensors of some rows. They belong to the dispose scope in which they were loaded.</summary>
internal sealed record Batch(IReadOnlyList<Tensor> Inputs, IReadOnlyList<Tensor> Targets)
{
    /// <summary>The batch for a model of just these tasks on this device.</summary>
    public Batch For(IReadOnlyList<int> tasks, Device device)
    {
        // Always a copy: a tensor made from an array lies wherever .NET put it, and MKL rounds differently at each alignment.
        Tensor Move(Tensor tensor) => device.type == TorchSharp.DeviceType.CPU ? tensor.clone() : tensor.to(device);
        return new Batch([.. Inputs.Select(Move)], [.. tasks.Select(task => Move(Targets[task]))]);
    }
}

/// <summary>Adapts an annotated model to batches. Targets and outputs are in the order of the tasks it was made for.</summary>
internal interface ITaskModel
{
    nn.Module Module { get; }

    /// <summary>
    /// For each task in the module's declaration order, its place among the targets; null when the orders agree.
    /// </summary>
    IReadOnlyList<int>? DeclarationOrder => null;

    TaskBatch Bind(Batch batch);

    IReadOnlyList<Tensor> Predict(IReadOnlyList<Tensor> inputs);
}
