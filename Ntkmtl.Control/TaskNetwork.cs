using Ntkmtl.Models.Control;
using static TorchSharp.torch;

namespace Ntkmtl.Control;

/// <summary>How a network tells the tasks apart. These are the paper's three SAC baselines.</summary>
internal enum Policy
{
    /// <summary>One network, with the task as a one-hot input.</summary>
    Shared,

    /// <summary>One network, with a learned code of the task as input.</summary>
    Encoder,

    /// <summary>Shared hidden layers with the one-hot input, and a last layer for each task.</summary>
    Heads,
}

/// <summary>From outputs [tasks, rows, outputs] of the tasks from <paramref name="first"/> on, to losses [tasks, rows].</summary>
internal delegate Tensor BlockLosses(Tensor outputs, int first);

/// <summary>An actor or its critics. Its tensors are [tasks, rows, numbers]: each task has a block of rows of its own.</summary>
internal abstract class TaskNetwork(string name, IReadOnlyList<string> tasks) : nn.Module(name)
{
    protected IReadOnlyList<string> Tasks => tasks;

    public static TaskNetwork Create(Policy policy, ControlShape shape, IReadOnlyList<string> tasks) => policy == Policy.Heads
        ? new HeadedNetwork(shape, tasks)
        : new SharedNetwork(shape, tasks, encodesTask: policy == Policy.Encoder);

    /// <summary>The outputs for blocks that belong to the tasks from <paramref name="first"/> on.</summary>
    public abstract Tensor Predict(Tensor blocks, int first = 0);

    /// <summary>Adds the balanced gradients of all tasks' losses to this network's parameters, and to no others.</summary>
    public abstract StepReport Backward(Tensor blocks, BlockLosses losses, TaskWeighter weighter);

    protected Tensor OneHot(Tensor blocks, int first) =>
        eye(tasks.Count, dtype: blocks.dtype, device: blocks.device).narrow(0, first, blocks.size(0));

    protected static Tensor WithCodes(Tensor blocks, Tensor codes) =>
        cat([blocks, codes.unsqueeze(1).expand(-1, blocks.size(1), -1)], 2);
}
