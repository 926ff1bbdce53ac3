using System.Globalization;
using System.Reflection;
using Ntkmtl.Numerics;

namespace Ntkmtl.Weighting;

/// <summary>What a saved state must have in common with the weighter that loads it.</summary>
/// <param name="Text">A built-in method's text. For a user's, its class, so that registering it changes nothing.</param>
/// <param name="Settings">The options of a user's method, and the numbers that it was constructed with.</param>
internal sealed record MethodIdentity(string Text, Dictionary<string, string>? Settings)
{
    public static MethodIdentity Of(TaskWeighter weighter)
    {
        Type type = weighter.GetType();
        if (MethodCatalog.IsBuiltIn(type))
        {
            return new MethodIdentity(MethodCatalog.Text(weighter, withSeed: false), Settings: null);
        }

        Dictionary<string, string> settings = FixedValues(weighter);
        foreach (MethodOption option in MethodOption.Of(weighter).Where(option => option.Name != MethodOption.Seed))
        {
            settings.Remove(option.Property);
            settings[option.Name] = option.Read(weighter) ?? "unset";
        }

        string clipping = weighter.MaxNorm is null ? "" : $":max_norm={settings["max_norm"]}";
        return new MethodIdentity(type.Name + clipping, settings);
    }

    /// <summary>A setting that only one side has is no difference, so that a method can gain options.</summary>
    public void RequireSameAs(MethodIdentity saved)
    {
        if (saved.Text != Text)
        {
            throw new InvalidDataException($"The state was saved by '{saved.Text}' and cannot be loaded into '{Text}'.");
        }

        foreach (var (name, savedValue) in saved.Settings ?? [])
        {
            if (Settings?.GetValueOrDefault(name) is { } value && value != savedValue)
            {
                throw new InvalidDataException(
                    $"The state of '{Text}' was saved with {name}={savedValue} and cannot be loaded with {name}={value}.");
            }
        }
    }

    private static Dictionary<string, string> FixedValues(TaskWeighter weighter)
    {
        Dictionary<string, string> values = [];
        foreach (FieldInfo field in ObjectFields.Of(weighter).Where(IsFixedValue))
        {
            values[ObjectFields.NameInSource(field)] = Convert.ToString(field.GetValue(weighter), CultureInfo.InvariantCulture)!;
        }

        return values;
    }

    /// <summary>Read-only fields include those behind <c>init</c> properties. Mutable ones are state, not settings.</summary>
    private static bool IsFixedValue(FieldInfo field)
    {
        Type type = Nullable.GetUnderlyingType(field.FieldType) ?? field.FieldType;
        bool isNumberOrChoice = type.IsEnum || (type.IsPrimitive && type != typeof(nint));
        bool isConstructorParameter = field.Name.EndsWith(">P", StringComparison.Ordinal);
        return isNumberOrChoice && (field.IsInitOnly || isConstructorParameter);
    }
}
