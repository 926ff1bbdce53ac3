namespace Ntkmtl.Models;

/// <summary>The names of a table's targets by kind, which is the order of the model's tasks.</summary>
/// <param name="Regression">The numeric targets, learned by squared error.</param>
/// <param name="Binary">The targets of 0 or 1, each with one logit.</param>
/// <param name="Classes">The targets that are class numbers, each with its number of classes.</param>
public sealed record TableHeads(
    IReadOnlyList<string> Regression, IReadOnlyList<string> Binary, IReadOnlyList<(string Name, int Count)> Classes);
