using Ntkmtl.Solvers;
using Ntkmtl.Weighting;

namespace Ntkmtl.Methods;

/// <summary>FairGrad: the direction that shares the gains between the tasks α-fairly.</summary>
[Method("fairgrad", "shares the tasks' gains alpha-fairly", Cost, "Ban and Ji, ICML 2024")]
public sealed class FairGradWeighter : GramWeighter
{
    /// <summary>
    /// The fairness: near 0 is the plain sum, 1 is Nash bargaining, and large values favour the worst-off task.
    /// </summary>
    [Option("alpha", "fairness: near 0 the plain sum, 1 Nash bargaining, large for the worst-off task")]
    public double Alpha { get; init => field = Require.Positive(value, "alpha"); } = 2;

    /// <inheritdoc/>
    protected internal override Solution Solve(GramMatrix gram) => Bargaining.Solve(gram, Alpha);
}
