namespace Ntkmtl.Sharing;

/// <summary>Makes and runs several blocks of one kind.</summary>
internal static class Blocks
{
    public static ModuleList<nn.Module<Tensor, Tensor>> Make(Func<nn.Module<Tensor, Tensor>> block, int count)
    {
        ArgumentNullException.ThrowIfNull(block);
        nn.Module<Tensor, Tensor>[] made = [.. Enumerable.Range(0, count).Select(_ => block())];
        if (made.Contains(null) || made.Distinct(ReferenceEqualityComparer.Instance).Count() < count)
        {
            throw new ArgumentException("A function for a block must make a new module each time: () => nn.Linear(8, 8).");
        }

        return nn.ModuleList(made);
    }

    public static T[] Run<T>(this IFlow<T> flow, IEnumerable<nn.Module<Tensor, Tensor>> blocks, T input) =>
        [.. blocks.Select(block => flow.Through(block, input))];
}
