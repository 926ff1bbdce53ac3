using System.Collections.Immutable;
using System.Globalization;

namespace Ntkmtl.Weighting;

/// <summary>The methods that have a name, and their text form: <c>name:option=value,option=value</c>.</summary>
internal static class MethodCatalog
{
    private static readonly Lock Changing = new();

    private static readonly Lazy<ImmutableSortedDictionary<string, CatalogEntry>> BuiltInByName = new(() =>
        BuiltIn!().ToImmutableSortedDictionary(entry => entry.Name, entry => entry, StringComparer.OrdinalIgnoreCase));

    private static ImmutableSortedDictionary<string, CatalogEntry>? withRegistered;

    /// <summary>Set by the layer of the methods, which this one must not know.</summary>
    public static Func<CatalogEntry[]>? BuiltIn { get; set; }

    public static IReadOnlyList<MethodDescription> Descriptions => [.. Entries.Values.Select(entry => entry.Description)];

    private static ImmutableSortedDictionary<string, CatalogEntry> Entries => withRegistered ?? BuiltInByName.Value;

    public static bool IsBuiltIn(Type type) => type.Assembly == typeof(MethodCatalog).Assembly;

    public static void Register(CatalogEntry entry)
    {
        using TaskWeighter sample = entry.Create();
        MethodOption[] options = MethodOption.Of(sample);
        Array.ForEach(options, option => option.RequireWritableAsText());
        var uses = options.CountBy(option => option.Name, StringComparer.OrdinalIgnoreCase);
        if (uses.FirstOrDefault(name => name.Value > 1).Key is { } twice)
        {
            throw new ArgumentException($"{entry.Type.Name} has two options named '{twice}'.");
        }

        lock (Changing)
        {
            if (Entries.TryGetValue(entry.Name, out CatalogEntry? holder) && holder.Type != entry.Type)
            {
                throw new ArgumentException($"The name '{entry.Name}' already belongs to {holder.Type.Name}.");
            }

            withRegistered = Entries.SetItem(entry.Name, entry);
        }
    }

    /// <summary>Forgets every user's method. Tests call it, so that they do not see each other's.</summary>
    public static void Reset() => withRegistered = null;

    public static TaskWeighter Create(string text)
    {
        ArgumentNullException.ThrowIfNull(text);
        string[] halves = text.Split(':', 2, StringSplitOptions.TrimEntries);
        if (!Entries.TryGetValue(halves[0], out CatalogEntry? entry))
        {
            throw new ArgumentException($"Unknown method '{halves[0]}'. The methods are {string.Join(", ", Entries.Keys)}.");
        }

        TaskWeighter weighter = entry.Create();
        MethodOption[] options = MethodOption.Of(weighter);
        HashSet<MethodOption> seen = [];
        foreach (string setting in halves.Length == 2 ? halves[1].Split(',', StringSplitOptions.TrimEntries) : [])
        {
            string[] pair = setting.Split('=', 2, StringSplitOptions.TrimEntries);
            MethodOption? option = Array.Find(options, known => known.Name.Equals(pair[0], StringComparison.OrdinalIgnoreCase));
            if (option is null)
            {
                throw UnknownOption(entry, pair[0]);
            }

            if (pair.Length < 2 || !seen.Add(option))
            {
                throw new ArgumentException($"Give option '{option.Name}' of method '{halves[0]}' once, as {option.Name}=VALUE.");
            }

            option.Write(weighter, pair[1]);
        }

        return weighter;
    }

    /// <summary>Defaults are left out, so that saved text still matches after a release adds an option.</summary>
    public static string Text(TaskWeighter weighter, bool withSeed)
    {
        Type type = weighter.GetType();
        CatalogEntry? entry = Entries.Values.FirstOrDefault(known => known.Type == type);
        string? Default(MethodOption option) => entry?.Description.Options.First(known => known.Name == option.Name).Default;

        string[] settings =
        [
            .. from option in MethodOption.Of(weighter).OrderBy(option => option.Name, StringComparer.Ordinal)
               where withSeed || option.Name != MethodOption.Seed
               where option.Read(weighter) != Default(option)
               select $"{option.Name}={option.Read(weighter)}",
        ];
        string name = entry?.Name ?? type.Name;
        return settings.Length == 0 ? name : $"{name}:{string.Join(',', settings)}";
    }

    private static ArgumentException UnknownOption(CatalogEntry entry, string option)
    {
        string known = string.Join(", ", entry.Description.Options.Select(each => each.Name));
        string hint = option.Equals("on", StringComparison.OrdinalIgnoreCase) ? RepresentationHint(entry) : "";
        if (double.TryParse(option, CultureInfo.InvariantCulture, out _))
        {
            hint = " Put a slash between the numbers of a list, as in weights=1/0.5/2.";
        }

        return new ArgumentException($"Method '{entry.Name}' has no option '{option}'. Its options are {known}.{hint}");
    }

    private static string RepresentationHint(CatalogEntry entry)
    {
        if (entry.AtRepresentation is { } other)
        {
            return $" The form on the representation is a method of its own, {other}.";
        }

        IEnumerable<MethodDescription> capable = Descriptions.Where(method => method.Options.Any(option => option.Name == "on"));
        string names = string.Join(", ", capable.Select(method => method.Name));
        return $" It is not defined on the representation; these are: {names}.";
    }
}
