using Ntkmtl.Solvers;
using Ntkmtl.Weighting;

namespace Ntkmtl;

/// <summary>
/// A method that finds its weights from the inner products of the tasks' gradients. A task whose gradient is zero is left
/// out: its weight is 0, and its head gets its own gradient.
/// </summary>
public abstract class GramWeighter : PeriodicWeighter
{
    internal const string OnHelp = "compare the gradients on the parameters, or at the representation in one pass";

    private protected const string Cost = "k passes, k gradients in memory";

    private protected GramWeighter()
    {
    }

    /// <summary>Where the gradients are compared. The weights always go to the whole trunk.</summary>
    [Option("on", OnHelp)]
    public GradientSpace On { get; init => field = Require.Defined(value, "on"); }

    /// <inheritdoc/>
    public override MethodNeeds Needs => On == GradientSpace.Parameters ? MethodNeeds.TaskGradients : MethodNeeds.Representation;

    private protected override int PassesPerTask => On == GradientSpace.Parameters ? 1 : 0;

    /// <summary>The weights for at least one gradient, none of them zero.</summary>
    internal abstract Solution Solve(GramMatrix gram);

    private protected override TaskWeights Refresh(TaskStep step)
    {
        double[,] products = step.Gram(On);
        for (int i = 0; i < step.Tasks.Count; i++)
        {
            if (!double.IsFinite(products[i, i]))
            {
                throw step.Graph.NonFiniteGradient(step.Tasks[i]);
            }
        }

        // Weights grow at most as the inverse squared norm, so above this floor they fit the model's type.
        double floor = step.Graph.IsFloat64 ? 1e-150 : 1e-36;
        var gram = new GramMatrix(products, floor, step.Tasks, step.TaskCount);
        Solution solution = gram.Count == 0 ? new Solution([]) : Solve(gram);
        double[] weights = new double[step.Tasks.Count];
        foreach (var (i, row) in gram.Kept.Index())
        {
            weights[row] = solution.Weights[i];
        }

        return TaskWeights.ForTrunk(weights) with { Note = solution.Note };
    }
}
