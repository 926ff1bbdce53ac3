using System.Globalization;
using System.Reflection;

namespace Ntkmtl.Weighting;

/// <summary>Converts between an option's text and its property.</summary>
internal sealed class MethodOption(PropertyInfo property, OptionAttribute attribute)
{
    public string Name => attribute.Name;

    public string Help => attribute.Help;

    /// <summary>A class's own options come before those it inherits.</summary>
    public static MethodOption[] Of(Type weighter) =>
    [
        .. from property in weighter.GetProperties()
           let attribute = property.GetCustomAttribute<OptionAttribute>()
           where attribute is not null
           orderby Depth(property.DeclaringType) descending, property.MetadataToken
           select new MethodOption(property, attribute),
    ];

    public string? Read(TaskWeighter weighter) =>
        property.GetValue(weighter) is { } value ? Convert.ToString(value, CultureInfo.InvariantCulture)?.ToLowerInvariant()
            : null;

    public void Write(TaskWeighter weighter, string text) =>
        property.SetValue(weighter, Parse(text), BindingFlags.DoNotWrapExceptions, null, null, null);

    private static int Depth(Type? type) => type is null ? 0 : 1 + Depth(type.BaseType);

    private object Parse(string text)
    {
        Type type = Nullable.GetUnderlyingType(property.PropertyType) ?? property.PropertyType;
        if (type.IsEnum)
        {
            string[] choices = [.. Enum.GetNames(type).Select(choice => choice.ToLowerInvariant())];
            return choices.Contains(text.ToLowerInvariant()) ? Enum.Parse(type, text, ignoreCase: true)
                : throw Invalid(string.Join(" or ", choices));
        }

        if (type == typeof(double))
        {
            return double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double number) ? number
                : throw Invalid("a number");
        }

        return !long.TryParse(text, NumberStyles.Integer, CultureInfo.InvariantCulture, out long whole)
            ? throw Invalid("a whole number")
            : type == typeof(long) ? whole
            : whole == (int)whole ? (object)(int)whole
            : throw Invalid($"a whole number up to {int.MaxValue}");

        ArgumentException Invalid(string expected) => new($"Option '{Name}' must be {expected}, not '{text}'.");
    }
}
