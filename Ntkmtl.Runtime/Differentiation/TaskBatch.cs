using Ntkmtl.Binding;
using Ntkmtl.Differentiation;

namespace Ntkmtl;

/// <summary>
/// A model with one batch, from the model's <c>Bind</c>. It lets one loop serve models of any type. It owns no tensors and
/// has computed nothing yet.
/// </summary>
public sealed class TaskBatch
{
    internal TaskBatch(BoundBatch bound) => Bound = bound;

    internal BoundBatch Bound { get; }

    /// <summary>Runs the model as it stands, and returns each task's loss (0 with no labels). No gradient changes.</summary>
    public IReadOnlyList<double> Losses() => ModelGraph.Evaluate(Bound).Losses;
}
