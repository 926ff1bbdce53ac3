using Ntkmtl.Binding;
using Ntkmtl.CompilerServices;
using Ntkmtl.Differentiation;
using static TorchSharp.torch;

namespace Ntkmtl.Training;

/// <summary>Feeds a problem's lists of tensors to any generated network that has a head for each task.</summary>
internal sealed record TaskModel(nn.Module Module, Func<IReadOnlyList<Tensor>, BoundBatch> BindInputs) : ITaskModel
{
    public IReadOnlyList<int>? DeclarationOrder { get; init; }

    public static TaskModel Of<TTargets>(IMultiTaskModel<Tensor, TTargets> network) => Of(network, inputs => inputs[0]);

    // The targets follow in the order of the heads, which spares each network a way to build its own record of them.
    public static TaskModel Of<TInput, TTargets>(
        IMultiTaskModel<TInput, TTargets> network, Func<IReadOnlyList<Tensor>, TInput> input) =>
        new((nn.Module)network, inputs => network.Bind(input(inputs), targets: default!).Bound);

    public TaskBatch Bind(Batch batch)
    {
        IReadOnlyList<Tensor> targets = DeclarationOrder?.Select(place => batch.Targets[place]).ToArray() ?? batch.Targets;
        return new TaskBatch(BindInputs(batch.Inputs).WithTargets(targets));
    }

    public IReadOnlyList<Tensor> Predict(IReadOnlyList<Tensor> inputs)
    {
        Tensor[] outputs = Array.ConvertAll(Predictions.Outputs(BindInputs(inputs)), ofHead => ofHead[0]);
        if (DeclarationOrder is not null)
        {
            Array.Sort([.. DeclarationOrder], outputs);
        }

        return outputs;
    }
}
