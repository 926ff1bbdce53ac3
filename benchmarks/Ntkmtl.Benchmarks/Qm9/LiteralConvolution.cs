using Ntkmtl.Models.Molecules;
using static TorchSharp.torch;

namespace Ntkmtl.Benchmarks.Qm9;

/// <summary>The edge-conditioned convolution as it is defined: a list of edges, each with a matrix of its own.</summary>
/// <param name="width">The size of an atom's state.</param>
/// <param name="reuseMatrices">Forms the matrices once a step. The paper's code forms them again in each round.</param>
internal sealed class LiteralConvolution(int width, bool reuseMatrices) : EdgeConvolution(width)
{
    public override Func<Tensor, Tensor> On(MoleculeBatch graphs)
    {
        var (hidden, matrix, root) = Layers;
        Tensor exists = graphs.Shares.ne(0), pairs = exists.nonzero(), receivers = pairs[.., 0];
        Tensor senders = graphs.AtomOfSlot.index(graphs.MoleculeOfAtom[receivers], pairs[.., 1]);
        Tensor Matrices() => matrix.call(hidden.call(graphs.Edges[exists]).relu()).unflatten(1, root.weight.shape);
        Tensor? kept = reuseMatrices ? Matrices() : null;
        return states =>
        {
            Tensor messages = states.index_select(0, senders).unsqueeze(1).bmm(kept ?? Matrices()).squeeze(1);
            return root.call(states) + (zeros_like(states).index_add(0, receivers, messages, 1) / exists.sum([1], keepdim: true));
        };
    }
}
