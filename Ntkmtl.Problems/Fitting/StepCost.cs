using Ntkmtl.Models.Embedded;
using Ntkmtl.Problems.Tabular;

namespace Ntkmtl.Problems.Fitting;

/// <summary>
/// What a step takes on one core of an ordinary machine. It is a formula and no measurement, so that a plan, and with it the
/// model, does not depend on how fast the machine happens to be.
/// </summary>
internal sealed class StepCost(EmbeddedInputs inputs, IReadOnlyList<TargetEncoding> targets)
{
    // In seconds.
    private const double OfStep = 8e-4, OfTarget = 6e-5, OfStoredWeight = 1e-8, OfProduct = 1.2e-10, OfCurves = 1.2e-7;
    private const double OfMeasuredOutput = 3e-8;

    private readonly int outputs = targets.Sum(target => target.Kind == TargetKind.Classes ? target.Labels.Count : 1);

    /// <summary>All weights of a network.</summary>
    public double Weights(EmbeddedShape shape) => Products(shape) + (inputs.Categories.Sum() * shape.CategorySize);

    public double Seconds(Recipe recipe)
    {
        double ofRow = (Products(recipe.Shape) * OfProduct) + (recipe.Shape.Curves > 0 ? inputs.Numbers * OfCurves : 0);
        return OfStep + (targets.Count * OfTarget) + (Weights(recipe.Shape) * OfStoredWeight) + (recipe.BatchSize * ofRow);
    }

    // Answering takes a third of the products of training.
    public double SecondsToMeasureRow(EmbeddedShape shape, int networks) =>
        (networks * Products(shape) * OfProduct / 3) + (outputs * OfMeasuredOutput);

    private double Products(EmbeddedShape shape) =>
        shape.Weights(inputs) + ((double)outputs * (shape.Width + shape.Features(inputs)));
}
