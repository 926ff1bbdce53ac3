using System.Globalization;
using System.Reflection;

namespace Ntkmtl.Weighting;

/// <summary>Converts between an option's text and its property.</summary>
internal sealed class MethodOption(PropertyInfo property, OptionAttribute attribute)
{
    public const string Seed = "seed";

    /// <summary>Stands between the numbers of a list, since a comma ends the option.</summary>
    private const char Separator = '/';

    private static readonly Type[] NumberTypes = [typeof(double), typeof(float), typeof(int), typeof(long), typeof(bool)];

    public string Name => attribute.Name;

    public string Help => attribute.Help;

    public string Property => property.Name;

    private bool IsByTask => ValueType == typeof(IReadOnlyList<double>);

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
        if (!property.CanWrite || !(ValueType.IsEnum || IsByTask || NumberTypes.Contains(ValueType)))
        {
            throw new ArgumentException(
                $"The option '{Name}' needs a property with set or init that is a double, float, int, long, bool or enum, " +
                "or an IReadOnlyList<double> with a number for each task.");
        }
    }

    public string? Read(TaskWeighter weighter) => property.GetValue(weighter) switch
    {
        null => null,
        IReadOnlyList<double> numbers => string.Join(Separator, numbers.Select(number => Text(number))),
        var value => Text(value),
    };

    public void Write(TaskWeighter weighter, string text) =>
        property.SetValue(weighter, Parse(text), BindingFlags.DoNotWrapExceptions, null, null, null);

    /// <summary>Puts a list that is by task into the model's order. The step refuses one of another length.</summary>
    /// <param name="weighter">A method that has taken no step.</param>
    /// <param name="places">For each of the model's tasks, its place in the list as it was given.</param>
    public void Reorder(TaskWeighter weighter, IReadOnlyList<int> places)
    {
        if (property.CanWrite && property.GetValue(weighter) is IReadOnlyList<double> given && given.Count == places.Count)
        {
            property.SetValue(weighter, places.Select(place => given[place]).ToArray());
        }
    }

    private static string? Text(object value) => Convert.ToString(value, CultureInfo.InvariantCulture)?.ToLowerInvariant();

    private static int Depth(Type? type) => type is null ? 0 : 1 + Depth(type.BaseType);

    private object Parse(string text)
    {
        if (IsByTask)
        {
            return text.Split(Separator).Select(part => ParseNumber(part, "a number per task, as in 1/0.5/2", text)).ToArray();
        }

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
            return Convert.ChangeType(ParseNumber(text, "a number", text), ValueType, CultureInfo.InvariantCulture);
        }

        Expect(long.TryParse(text, NumberStyles.Integer, CultureInfo.InvariantCulture, out long whole), "a whole number", text);
        Expect(ValueType == typeof(long) || whole == (int)whole, $"a whole number up to {int.MaxValue}", text);
        return Convert.ChangeType(whole, ValueType, CultureInfo.InvariantCulture);
    }

    private double ParseNumber(string part, string expected, string text)
    {
        Expect(double.TryParse(part, NumberStyles.Float, CultureInfo.InvariantCulture, out double number), expected, text);
        return number;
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
