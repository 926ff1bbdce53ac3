using System.CommandLine;
using System.ComponentModel;
using System.Globalization;
using System.Numerics;
using System.Reflection;
using System.Text.RegularExpressions;

namespace Ntkmtl.Cli.Commands;

/// <summary>Makes options whose errors name the option and what it takes.</summary>
internal static partial class Flags
{
    public static Option<bool> Switch(string name, string help) => new(name) { Description = help, Arity = ArgumentArity.Zero };

    public static Option<string?> Text(string name, string value, string help) =>
        Parsed<string?>(name, value, help, "some text", text => text.Length > 0 ? text : null);

    public static Option<T?> Whole<T>(string name, string help, T least, T most) where T : struct, IBinaryInteger<T> =>
        Parsed<T?>(name, "N", help, $"a whole number from {least} to {most}", text =>
            T.TryParse(text, NumberStyles.Integer, CultureInfo.InvariantCulture, out T value) && value >= least && value <= most
                ? value
                : null);

    public static Option<double?> Positive(string name, string help) =>
        Parsed<double?>(name, "X", help, "a number above 0, such as 0.001", text =>
            double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double value) && value is > 0 and <= 1e30
                ? value
                : null);

    public static Option<double?> Share(string name, string help) =>
        Parsed<double?>(name, "P", help, "a number from 0 to 0.9", text =>
            double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double value) && value is >= 0 and <= 0.9
                ? value
                : null);

    public static Option<T?> Choice<T>(string name, string help) where T : struct, Enum =>
        Parsed(name, Choices<T>("|"), help, Choices<T>(" or "), ParseChoice<T>);

    public static string Choices<T>(string separator) where T : struct, Enum =>
        string.Join(separator, Enum.GetValues<T>().Select(Spelling));

    public static T? ParseChoice<T>(string text) where T : struct, Enum => Enum.GetValues<T>()
        .Where(choice => Spelling(choice).Equals(text.Trim(), StringComparison.OrdinalIgnoreCase))
        .Cast<T?>()
        .FirstOrDefault();

    /// <summary>A choice as it is typed: its name in lower case, unless a <see cref="DescriptionAttribute"/> spells it.</summary>
    public static string Spelling<T>(T choice) where T : struct, Enum =>
        typeof(T).GetField(choice.ToString())!.GetCustomAttribute<DescriptionAttribute>()?.Description
        ?? choice.ToString().ToLowerInvariant();

    /// <summary>
    /// A list with commas between its items, in which <c>\,</c> is a comma of an item. The option may be repeated.
    /// </summary>
    public static Option<string[]> List(string name, string value, string help) => new(name)
    {
        Description = help,
        HelpName = value,
        Arity = ArgumentArity.OneOrMore,
        CustomParser = result =>
        [
            .. result.Tokens.SelectMany(token => Comma().Split(token.Value))
                .Select(item => item.Replace("\\,", ",", StringComparison.Ordinal).Trim()).Where(item => item.Length > 0),
        ],
    };

    private static Option<T?> Parsed<T>(string name, string value, string help, string expected, Func<string, T?> parse) =>
        new(name)
        {
            Description = help,
            HelpName = value,
            Arity = ArgumentArity.ExactlyOne,
            CustomParser = result =>
            {
                T? parsed = parse(result.Tokens[0].Value);
                if (parsed is null)
                {
                    result.AddError($"{name} takes {expected}, not '{result.Tokens[0].Value}'.");
                }

                return parsed;
            },
        };

    [GeneratedRegex(@"(?<!\\),")]
    private static partial Regex Comma();
}
