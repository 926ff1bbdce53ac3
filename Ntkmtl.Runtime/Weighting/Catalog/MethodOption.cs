using System.Globalization;
using System.Reflection;

namespace Ntkmtl.Weighting;

/// <summary>Converts between an option's text and its property.</summary>
internal sealed class MethodOption(PropertyInfo property, OptionAttribute attribute)
{
    public const string Seed = "seed";

    private static readonly Type[] NumberTypes = [typeof(double), typeof(float), typeof(int), typeof(long), typeof(bool)];

    public string Name => attribute.Name;

    public string Help => attribute.Help;

    public string Property => property.Name;

    private Type ValueType => Nullable.GetUnderlyingType(property.PropertyType) ?? property.PropertyType;

    /// <summary>A class's own options come before those it inherits.</summary>
    public static MethodOption[] Of(TaskWeighter weighter) =>
    [
        .. from property in weighter.GetType().GetProperties()
           let attribute = property.GetCustomAttribute<OptionAttribute>()
           where attribute is not null
           orderby Depth(property.DeclaringType) descending, attribute.Order
           select new MethodOption(property, attribute),
    ];

    public void RequireWritableAsText()
    {
        if (!property.CanWrite || !(ValueType.IsEnum || NumberTypes.Contains(ValueType)))
        {
            throw new ArgumentException(
                $"The option '{Name}' needs a property with set or init that is a double, float, int, long, bool or enum.");
        }
    }

    public string? Read(TaskWeighter weighter) =>
        property.GetValue(weighter) is { } value
            ? Convert.ToString(value, CultureInfo.InvariantCulture)?.ToLowerInvariant()
            : null;

    public void Write(TaskWeighter weighter, string text) =>
        property.SetValue(weighter, Parse(text), BindingFlags.DoNotWrapExceptions, null, null, null);

    private static int Depth(Type? type) => type is null ? 0 : 1 + Depth(type.BaseType);

    private object Parse(string text)
    {
        if (ValueType.IsEnum)
        {
            RequireChoice(text, Enum.GetNames(ValueType));
            return Enum.Parse(ValueType, text, ignoreCase: true);
        }

        if (ValueType == typeof(bool))
        {
            RequireChoice(text, [bool.TrueString, bool.FalseString]);
            return bool.Parse(text);
        }

        if (ValueType == typeof(double) || ValueType == typeof(float))
        {
            Expect(double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double number), "a number", text);
            return Convert.ChangeType(number, ValueType, CultureInfo.InvariantCulture);
        }

        Expect(long.TryParse(text, NumberStyles.Integer, CultureInfo.InvariantCulture, out long whole), "a whole number", text);
        Expect(ValueType == typeof(long) || whole == (int)whole, $"a whole number up to {int.MaxValue}", text);
        return Convert.ChangeType(whole, ValueType, CultureInfo.InvariantCulture);
    }

    private void RequireChoice(string text, string[] choices) =>
        Expect(choices.Contains(text, StringComparer.OrdinalIgnoreCase), string.Join(" or ", choices).ToLowerInvariant(), text);

    private void Expect(bool holds, string expected, string text)
    {
        if (!holds)
        {
            throw new ArgumentException($"Option '{Name}' must be {expected}, not '{text}'.");
        }
    }
}
