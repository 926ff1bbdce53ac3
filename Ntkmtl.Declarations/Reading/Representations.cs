using Microsoft.CodeAnalysis;

namespace Ntkmtl.Declarations;

/// <summary>Hands the elements of a trunk's tuple or record to the heads that read one tensor.</summary>
internal static class Representations
{
    /// <summary>By name where all of those heads have an element named after them, and else by position.</summary>
    public static HeadDeclaration[] Assign(TrunkDeclaration? trunk, HeadDeclaration[] heads, List<Mistake> mistakes)
    {
        if (trunk is not { Result: { HasNamedElements: true, Elements: var elements } })
        {
            return heads;
        }

        // Several labels on one member share its element.
        HeadDeclaration[][] readers =
        [
            .. heads.Where(head => head.WholeInput is null)
                .GroupBy(head => head.Member.Symbol, (_, labels) => labels.ToArray(), SymbolEqualityComparer.Default),
        ];
        bool isReadWhole = heads.Any(head => head.WholeInput is not null);
        bool fits = isReadWhole ? readers.Length <= elements.Length : readers.Length == elements.Length;
        if (!fits && readers.Length > 0 && !heads.Any(head => mistakes.AnyAt(head.Member.Symbol)))
        {
            mistakes.Add(new(
                MistakeKind.WrongTrunkMethod, trunk.Symbol,
                $"return a tensor for each of the {readers.Length} heads that read one, not {elements.Length}"));
        }

        List<string> names = [.. elements];
        int[] byName = [.. readers.Select(labels => names.FindIndex(name => IsNamedAfter(name, labels)))];
        int PlaceOf(HeadDeclaration head)
        {
            int position = Array.FindIndex(readers, labels => labels.Contains(head));
            return byName.Contains(-1) ? position : byName[position];
        }

        return [.. heads.Select(head => head.WholeInput is null ? head with { Representation = PlaceOf(head) } : head)];
    }

    private static bool IsNamedAfter(string element, HeadDeclaration[] labels)
    {
        IEnumerable<string> names = labels.Select(head => head.Property);
        if (labels.Length > 1)
        {
            names = names.Append(GeneratedNames.PascalCase(labels[0].Member.Symbol.Name));
        }

        return names.Contains(element, StringComparer.OrdinalIgnoreCase);
    }
}
