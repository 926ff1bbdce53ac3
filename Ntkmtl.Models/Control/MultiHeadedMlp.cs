using TorchSharp;
using TorchSharp.Modules;
using static TorchSharp.torch;

namespace Ntkmtl.Models.Control;

/// <summary>The actor or the critics of multi-headed SAC: shared hidden layers, and a last layer for each task.</summary>
internal sealed partial class MultiHeadedMlp
{
    [SharedTrunk]
    private readonly ParallelLayers trunk;

    [TaskHead(nameof(RowLosses), TaskNamesFrom = nameof(names), IndependentRows = true)]
    private readonly ModuleList<ParallelLayers> heads;

    private readonly IReadOnlyList<string> names;
    private Func<int, Tensor, Tensor>? objective;

    /// <param name="shape">The sizes. A one-hot code of the task follows the inputs.</param>
    /// <param name="names">The tasks.</param>
    public MultiHeadedMlp(ControlShape shape, IReadOnlyList<string> names)
    {
        this.names = names;
        trunk = new ParallelLayers(shape.Copies, () => nn.Sequential(shape.HiddenLayers(names.Count)));
        heads = nn.ModuleList([.. names.Select(_ =>
            new ParallelLayers(shape.Copies, () => nn.Linear(shape.Width, shape.Outputs), splitsInput: true))]);
        RegisterComponents();
    }

    /// <summary>
    /// The outputs for [tasks, rows, inputs], whose blocks belong to the tasks from <paramref name="first"/> on.
    /// </summary>
    public Tensor Predict(Tensor blocks, int first) =>
        stack(trunk.call(blocks).unbind().Select((z, block) => heads[first + block].call(z)));

    /// <summary>A step in which each task has its own block of rows, and a loss that no fixed target could state.</summary>
    /// <param name="blocks">[tasks, rows, inputs].</param>
    /// <param name="rowLosses">From a task's number and its outputs to a loss for each row.</param>
    /// <param name="weighter">The method.</param>
    public StepReport Learn(Tensor blocks, Func<int, Tensor, Tensor> rowLosses, TaskWeighter weighter)
    {
        objective = rowLosses;
        Tensor[] numbers = [.. names.Select((_, task) => full(blocks.size(1), task, blocks.dtype, blocks.device))];
        return Backward(new TaskInputs(blocks.unbind()), new Targets(numbers), weighter);
    }

    private Tensor RowLosses(Tensor output, Tensor taskNumbers) => objective!((int)taskNumbers[0].ToSingle(), output);
}
