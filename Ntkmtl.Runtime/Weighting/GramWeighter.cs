using Ntkmtl.Solvers;
using Ntkmtl.Weighting;

namespace Ntkmtl;

/// <summary>
/// A method that finds its weights from the inner products of the tasks' gradients. A task whose gradient is zero is left
/// out: its weight is 0, and its head gets its own gradient. To add one, override <see cref="Solve"/>.
/// </summary>
public abstract class GramWeighter : PeriodicWeighter
{
    private protected const string Cost = "k passes, k gradients in memory";

    /// <summary>Where the gradients are compared. The weights always go to the whole trunk.</summary>
    [Option("on", GradientSpaces.Help)]
    public GradientSpace On { get; init => field = Require.Defined(value, "on"); }

    /// <inheritdoc/>
    public override MethodNeeds Needs => On.Needs();

    /// <inheritdoc/>
    public override MethodTraits Traits => On.Traits() with { ComparesAtRepresentation = On == GradientSpace.Representation };

    /// <summary>The weights for at least one gradient, none of them zero.</summary>
    protected internal abstract Solution Solve(GramMatrix gram);

    /// <inheritdoc/>
    protected override TaskWeights Refresh(TaskStep batch)
    {
        // Weights grow at most as the inverse squared norm, so above this floor they fit the model's type.
        double floor = batch.IsFloat64 ? 1e-150 : 1e-36;
        var gram = new GramMatrix(batch.Gram(On), floor, batch.Tasks, batch.TaskCount);
        Solution solution = gram.Count == 0 ? new Solution([]) : Solve(gram);
        if (solution.Weights?.Length != gram.Count)
        {
            throw new InvalidOperationException($"Solve must return a weight for each of the {gram.Count} gradients.");
        }

        if (solution.Note is { } fallback)
        {
            batch.AddNote(NoteKind.SolverFallback, fallback);
        }

        double[] weights = new double[batch.Tasks.Count];
        foreach (var (i, row) in gram.Kept.Index())
        {
            weights[row] = solution.Weights[i];
        }

        return TaskWeights.ForTrunk(weights);
    }
}
