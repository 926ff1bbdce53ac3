using System.Reflection;

namespace Ntkmtl.Weighting;

/// <summary>A method that can be made by name.</summary>
internal sealed record CatalogEntry(string Name, Type Type, Func<TaskWeighter> Create)
{
    /// <summary>The name of another method that is this one's form at the representation.</summary>
    public string? AtRepresentation { get; init; }

    public MethodDescription Description => field ??= Describe();

    public static CatalogEntry Of<T>(string? name = null)
        where T : TaskWeighter, new()
    {
        name ??= typeof(T).GetCustomAttribute<MethodAttribute>()?.Name;
        if (name is null)
        {
            throw new ArgumentException($"{typeof(T).Name} has no name. Give it a [Method] attribute, or pass one to Register.");
        }

        if (name.Length == 0 || name.Any(letter => char.IsWhiteSpace(letter) || letter is ':' or ',' or '='))
        {
            throw new ArgumentException(
                $"'{name}' cannot name a method: it is empty, or has a space, colon, comma or equals sign.");
        }

        return new CatalogEntry(name, typeof(T), static () => new T());
    }

    private MethodDescription Describe()
    {
        MethodAttribute about = Type.GetCustomAttribute<MethodAttribute>() ?? new MethodAttribute(Name);
        using TaskWeighter defaults = Create();
        OptionDescription Describe(MethodOption option) => new(option.Name, option.Read(defaults), option.Help);
        return new MethodDescription(
            Name, about.Summary, about.Cost, about.Paper, [.. MethodOption.Of(defaults).Select(Describe)]);
    }
}
