using static TorchSharp.torch;

namespace Ntkmtl.Models.Molecules;

/// <summary>Molecules as complete graphs. Each is padded to as many slots as the batch's largest has atoms.</summary>
/// <param name="Atoms">[atoms, 11]: the features of all atoms, molecule after molecule.</param>
/// <param name="Edges">[atoms, slots, 5]: the features of the edge to each atom from each slot of its molecule.</param>
/// <param name="Shares">[atoms, slots]: each edge's share of the atom's mean; 0 for the atom itself and for padding.</param>
/// <param name="MoleculeOfAtom">[atoms]: indices.</param>
/// <param name="AtomOfSlot">[molecules, slots]: indices, with any atom for padding.</param>
/// <param name="IsPadding">[molecules, slots]: booleans.</param>
public sealed record MoleculeBatch(
    Tensor Atoms, Tensor Edges, Tensor Shares, Tensor MoleculeOfAtom, Tensor AtomOfSlot, Tensor IsPadding)
{
    internal const int AtomFeatures = 11;
    internal const int EdgeFeatures = 5;

    internal static MoleculeBatch From(IReadOnlyList<Tensor> list) => new(list[0], list[1], list[2], list[3], list[4], list[5]);

    internal Tensor[] ToList() => [Atoms, Edges, Shares, MoleculeOfAtom, AtomOfSlot, IsPadding];

    /// <summary>Rearranges [atoms, width] as [molecules, slots, width].</summary>
    internal Tensor BySlot(Tensor states) => states.index_select(0, AtomOfSlot.flatten()).unflatten(0, AtomOfSlot.shape);
}
