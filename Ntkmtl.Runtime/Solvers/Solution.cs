namespace Ntkmtl.Solvers;

/// <summary>A solver's weights, one for each row of its <see cref="GramMatrix"/>.</summary>
/// <param name="Weights">The factors on the gradients.</param>
/// <param name="Note">Null for a regular solution; otherwise what was done instead.</param>
public readonly record struct Solution(double[] Weights, string? Note = null)
{
    internal static Solution Standstill(GramMatrix gram) =>
        new(new double[gram.Count], "The tasks' gradients cancel, so no direction helps them all and the shared gradient is 0.");

    internal static Solution Mean(GramMatrix gram, string cause = "The solver did not converge") =>
        new(Vectors.Filled(gram.Count, 1.0 / gram.Count), cause + ", so this step falls back to the mean gradient.");
}
