using System.Collections.Immutable;
using Microsoft.CodeAnalysis;

namespace Ntkmtl.Declarations;

/// <summary>The one text that a diagnostic hands to its code fix, such as the right width or name.</summary>
internal static class FixHint
{
    private const string Key = "Hint";

    public static ImmutableDictionary<string, string?> Of(string? hint) =>
        ImmutableDictionary<string, string?>.Empty.Add(Key, hint);

    public static string? Hint(this Diagnostic diagnostic) =>
        diagnostic.Properties.TryGetValue(Key, out string? hint) ? hint : null;
}
