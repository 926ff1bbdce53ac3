using System.ComponentModel;
using TorchSharp.Utils;

namespace Ntkmtl.CompilerServices;

/// <summary>TorchSharp registers an auto-property under its backing field's name; a model's state keys use its own.</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public static class ComponentNames
{
    /// <summary>Renames the entries of the given properties from their backing fields to themselves.</summary>
    public static void UsePropertyNames<T>(OrderedDict<string, T> components, params string[] properties) =>
        Rename(components, properties.ToDictionary(BackingField, property => property));

    /// <summary>Renames them back, which is how <c>to</c> finds the field that it must overwrite.</summary>
    public static void UseFieldNames<T>(OrderedDict<string, T> components, params string[] properties) =>
        Rename(components, properties.ToDictionary(property => property, BackingField));

    private static string BackingField(string property) => $"<{property}>k__BackingField";

    private static void Rename<T>(OrderedDict<string, T> components, Dictionary<string, string> names)
    {
        (string Name, T Value)[] entries = [.. (IEnumerable<(string, T)>)components];
        components.clear();
        foreach (var (name, value) in entries)
        {
            components.Add(names.GetValueOrDefault(name, name), value);
        }
    }
}
