using Ntkmtl.Models.Control;
using static TorchSharp.torch;

namespace Ntkmtl.Control;

/// <summary>A network with a head for each task, and so with a representation that methods can work at.</summary>
internal sealed class HeadedNetwork : TaskNetwork
{
    private readonly MultiHeadedMlp model;

    public HeadedNetwork(ControlShape shape, IReadOnlyList<string> tasks)
        : base(nameof(HeadedNetwork), tasks)
    {
        model = new MultiHeadedMlp(shape, tasks);
        RegisterComponents();
    }

    public override Tensor Predict(Tensor blocks, int first = 0) =>
        model.Predict(WithCodes(blocks, OneHot(blocks, first)), first);

    public override StepReport Backward(Tensor blocks, BlockLosses losses, TaskWeighter weighter) => model.Learn(
        WithCodes(blocks, OneHot(blocks, 0)), (task, outputs) => losses(outputs.unsqueeze(0), task).squeeze(0), weighter);
}
