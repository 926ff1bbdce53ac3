using Ntkmtl.Weighting;

namespace Ntkmtl.Methods;

/// <summary>Geometric loss strategy: minimises the geometric mean of the losses.</summary>
[Method("gls", "minimises the geometric mean of the losses", "1 pass", "Chennupati et al., CVPR workshops 2019")]
public sealed class GlsWeighter : PositiveLossWeighter
{
    private protected override TaskWeights Weigh(TaskStep step, double[] losses)
    {
        double mean = Math.Exp(losses.Average(Math.Log));
        return TaskWeights.ForLosses(Array.ConvertAll(losses, loss => mean / (losses.Length * loss)));
    }
}
