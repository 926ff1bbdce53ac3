using TorchSharp.Modules;
using static TorchSharp.torch;

namespace Ntkmtl.Models.Molecules;

/// <summary>
/// The edge-conditioned convolution: root(xᵢ) + meanⱼ xⱼ·M(eᵢⱼ), where a two-layer network turns an edge into a matrix M.
/// M is linear in the hidden layer h, so meanⱼ h(eᵢⱼ) ⊗ xⱼ is formed first and the last layer runs per atom, not per edge.
/// </summary>
internal class EdgeConvolution : nn.Module
{
    private readonly Linear hidden, matrix, root;

    public EdgeConvolution(int width) : base(nameof(EdgeConvolution))
    {
        hidden = nn.Linear(MoleculeBatch.EdgeFeatures, 2 * width);
        matrix = nn.Linear(2 * width, width * width);
        root = nn.Linear(width, width);
        nn.init.zeros_(root.bias!);
        RegisterComponents();
    }

    protected (Linear Hidden, Linear Matrix, Linear Root) Layers => (hidden, matrix, root);

    /// <summary>The convolution on these graphs, from [atoms, width] to the same shape. All rounds can use it.</summary>
    public virtual Func<Tensor, Tensor> On(MoleculeBatch graphs)
    {
        // A share is never negative, so it passes through the ReLU. One more unit that is the share alone carries M's bias.
        Tensor shares = graphs.Shares.unsqueeze(2);
        Tensor first = WithBias(hidden);
        Tensor shareAlone = nn.functional.pad(ones_like(first[..1, ..1]), [MoleculeBatch.EdgeFeatures, 0]);
        Tensor units = nn.functional.linear(cat([graphs.Edges * shares, shares], 2), cat([first, shareAlone])).relu_();
        Tensor last = WithBias(matrix).t().reshape(-1, root.out_features);
        return states =>
        {
            Tensor neighbours = graphs.BySlot(states).index_select(0, graphs.MoleculeOfAtom);
            return root.call(states).addmm(units.transpose(1, 2).bmm(neighbours).flatten(1), last);
        };
    }

    private static Tensor WithBias(Linear layer) => cat([layer.weight, layer.bias!.unsqueeze(1)], 1);
}
