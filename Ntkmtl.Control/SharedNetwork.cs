using Ntkmtl.Models.Control;
using TorchSharp.Modules;
using static TorchSharp.torch;

namespace Ntkmtl.Control;

/// <summary>A network with no heads: all tasks share every parameter, and a code among the inputs names the task.</summary>
internal sealed class SharedNetwork : TaskNetwork
{
    private const int CodeSize = 50;

    private readonly ParallelLayers layers;
    private readonly Sequential? encoder;

    public SharedNetwork(ControlShape shape, IReadOnlyList<string> tasks, bool encodesTask)
        : base(nameof(SharedNetwork), tasks)
    {
        layers = new ParallelLayers(shape.Copies, () => nn.Sequential(
            [.. shape.HiddenLayers(encodesTask ? CodeSize : tasks.Count), nn.Linear(shape.Width, shape.Outputs)]));
        encoder = !encodesTask ? null : nn.Sequential(
            nn.Linear(tasks.Count, CodeSize), nn.ReLU(), nn.Linear(CodeSize, CodeSize), nn.ReLU(), nn.Linear(CodeSize, CodeSize));
        RegisterComponents();
    }

    public override Tensor Predict(Tensor blocks, int first = 0) =>
        layers.call(WithCodes(blocks, Codes(blocks, first)).flatten(0, 1)).view(blocks.size(0), blocks.size(1), -1);

    public override StepReport Backward(Tensor blocks, BlockLosses losses, TaskWeighter weighter)
    {
        var options = new StepOptions { Heads = [], TaskNames = Tasks };
        if (!weighter.Needs.HasFlag(MethodNeeds.TaskGradients))
        {
            return weighter.Backward(losses(Predict(blocks), 0).unbind(), parameters(), options);
        }

        // With a graph for each task, a task's backward pass touches its own rows only: together they cost one pass.
        Tensor[] outputs = encoder is null
            ? [.. WithCodes(blocks, OneHot(blocks, 0)).unbind().Select(rows => layers.call(rows))]
            : [.. blocks.split(1).Select((block, task) => Predict(block, task).squeeze(0))];

        // The loss, which for the actor runs the critics, is differentiated once for all tasks. Each task then gets a stand-in
        // with the very value and gradient of its loss.
        Tensor joined = stack(outputs).detach().requires_grad_();
        Tensor values = losses(joined, 0);
        autograd.backward([values.sum()], inputs: [joined]);
        Tensor[] slopes = joined.grad!.unbind(), levels = values.detach().unbind();
        return weighter.Backward(
            [.. outputs.Select((own, task) => levels[task] + ((own - own.detach()) * slopes[task]).sum([1]))],
            parameters(),
            options);
    }

    private Tensor Codes(Tensor blocks, int first) => encoder?.call(OneHot(blocks, first)) ?? OneHot(blocks, first);
}
