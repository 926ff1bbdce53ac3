using Ntkmtl.Training;
using static TorchSharp.torch;

namespace Ntkmtl.Problems.Tabular.Embedded;

/// <summary>Trained networks whose outputs are averaged, with shares of each target's own. It only predicts.</summary>
internal sealed class NetworkBlend : nn.Module, ITaskModel
{
    private readonly IReadOnlyList<ITaskModel> members;
    private readonly EmbeddedDesign design;

    public NetworkBlend(IReadOnlyList<ITaskModel> members, EmbeddedDesign design)
        : base(nameof(NetworkBlend))
    {
        (this.members, this.design) = (members, design);
        foreach (var (index, member) in members.Index())
        {
            register_module($"network{index + 1}", member.Module);
        }
    }

    public nn.Module Module => this;

    public TaskBatch Bind(Batch batch) =>
        throw new NotSupportedException("A blend of networks is not trained as one.");

    public IReadOnlyList<Tensor> Predict(IReadOnlyList<Tensor> inputs)
    {
        Tensor?[] sums = new Tensor?[design.Limits!.Count];
        foreach (var (member, shares) in members.Zip(design.Shares!))
        {
            using var scope = NewDisposeScope();
            foreach (var (task, output) in member.Predict(inputs).Index())
            {
                sums[task] = sums[task]?.add_(output, shares[task]) ?? (output * shares[task]).MoveToOuterDisposeScope();
            }
        }

        return [.. sums.Zip(design.Limits, (sum, limits) => Hold(sum!, limits))];
    }

    /// <summary>Keeps an output within a target's <see cref="EmbeddedDesign.Limits"/>.</summary>
    public static Tensor Hold(Tensor output, double[] limits) => output.clamp(
        double.IsNaN(limits[0]) ? double.NegativeInfinity : limits[0],
        double.IsNaN(limits[1]) ? double.PositiveInfinity : limits[1]);
}
