using Ntkmtl.Weighting;

namespace Ntkmtl.Methods;

/// <summary>Scale-invariant: minimises the sum of the losses' logarithms.</summary>
[Method("si", "sums the logarithms of the losses", "1 pass", "Navon et al., ICML 2022")]
public sealed class SiWeighter : PositiveLossWeighter
{
    private protected override TaskWeights Weigh(TaskStep step, double[] losses) =>
        TaskWeights.ForLosses(Array.ConvertAll(losses, loss => 1 / loss));
}
