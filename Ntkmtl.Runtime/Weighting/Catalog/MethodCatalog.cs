using System.Reflection;

namespace Ntkmtl.Weighting;

/// <summary>The text form of methods, <c>name:option=value,option=value</c>, from the attributes on their classes.</summary>
internal static class MethodCatalog
{
    private static readonly SortedDictionary<string, Type> Types = new(
        typeof(TaskWeighter).Assembly.GetExportedTypes()
            .Where(type => Attribute(type) is not null)
            .ToDictionary(type => Attribute(type)!.Name),
        StringComparer.OrdinalIgnoreCase);

    public static IReadOnlyList<MethodDescription> Descriptions => field ??= [.. Types.Values.Select(Describe)];

    public static TaskWeighter Create(string text)
    {
        ArgumentNullException.ThrowIfNull(text);
        string[] halves = text.Split(':', 2, StringSplitOptions.TrimEntries);
        if (!Types.TryGetValue(halves[0], out Type? type))
        {
            throw new ArgumentException($"Unknown method '{halves[0]}'. The methods are {string.Join(", ", Types.Keys)}.");
        }

        TaskWeighter weighter = New(type);
        MethodOption[] options = MethodOption.Of(type);
        HashSet<MethodOption> seen = [];
        foreach (string setting in halves.Length == 2 ? halves[1].Split(',', StringSplitOptions.TrimEntries) : [])
        {
            string[] pair = setting.Split('=', 2, StringSplitOptions.TrimEntries);
            MethodOption option = Array.Find(options, known => known.Name.Equals(pair[0], StringComparison.OrdinalIgnoreCase))
                ?? throw new ArgumentException(
                    $"Method '{halves[0]}' has no option '{pair[0]}'. " +
                    $"Its options are {string.Join(", ", options.Select(known => known.Name))}." +
                    (pair[0].Equals("on", StringComparison.OrdinalIgnoreCase) ? RepresentationHint(type) : ""));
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
        string? name = Attribute(type)?.Name;
        using TaskWeighter? defaults = name is null ? null : New(type);
        string settings = string.Join(',', MethodOption.Of(type)
            .Where(option => (withSeed || option.Name != "seed") &&
                option.Read(weighter) != (defaults is null ? null : option.Read(defaults)))
            .OrderBy(option => option.Name, StringComparer.Ordinal)
            .Select(option => $"{option.Name}={option.Read(weighter)}"));
        return (name ?? type.Name) + (settings.Length > 0 ? ":" + settings : "");
    }

    private static string RepresentationHint(Type type) => type.IsAssignableTo(typeof(Methods.NtkWeighter))
        ? " The form on the representation is a method of its own, ntkmtl-sr."
        : " It is not defined on the representation; these are: " +
            $"{string.Join(", ", Types.Keys.Where(name => MethodOption.Of(Types[name]).Any(option => option.Name == "on")))}.";

    private static MethodAttribute? Attribute(Type type) => type.GetCustomAttribute<MethodAttribute>();

    private static TaskWeighter New(Type type) => (TaskWeighter)Activator.CreateInstance(type)!;

    private static MethodDescription Describe(Type type)
    {
        MethodAttribute method = Attribute(type)!;
        using TaskWeighter defaults = New(type);
        return new MethodDescription(
            method.Name, method.Summary, method.Cost, method.Paper,
            [.. MethodOption.Of(type).Select(option => new OptionDescription(option.Name, option.Read(defaults), option.Help))]);
    }
}
