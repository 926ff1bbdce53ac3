using TorchSharp.Modules;
using static TorchSharp.torch;

namespace Ntkmtl.Models;

/// <summary>The names of a table's targets by kind, which is the order of the model's tasks.</summary>
/// <param name="Regression">The numeric targets, learned by squared error.</param>
/// <param name="Binary">The targets of 0 or 1, each with one logit.</param>
/// <param name="Classes">The targets that are class numbers, each with its number of classes.</param>
public sealed record TableHeads(
    IReadOnlyList<string> Regression, IReadOnlyList<string> Binary, IReadOnlyList<(string Name, int Count)> Classes)
{
    internal (ModuleList<Linear> Regression, ModuleList<Linear> Binary, ModuleList<Linear> Classes) Create(int width) =>
    (
        nn.ModuleList([.. Regression.Select(_ => nn.Linear(width, 1))]),
        nn.ModuleList([.. Binary.Select(_ => nn.Linear(width, 1))]),
        nn.ModuleList([.. Classes.Select(head => nn.Linear(width, head.Count))])
    );
}
