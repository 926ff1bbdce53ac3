using System.Globalization;
using System.Runtime.CompilerServices;

namespace Ntkmtl.Training;

/// <summary>
/// Text for the user, which keeps the settings that it mentions as values. Each front end names them in its own terms.
/// </summary>
/// <remarks>
/// Write it as an interpolated string with a setting, such as <see cref="RunSetting.Folder"/>, in a hole. Every piece of a
/// sum of strings needs its <c>$</c>, or the compiler makes plain text of the whole.
/// </remarks>
[InterpolatedStringHandler]
internal sealed class Message
{
    private readonly List<object> parts;

    public Message(int literalLength, int formattedCount) => parts = new((2 * formattedCount) + Math.Sign(literalLength));

    public static implicit operator Message(string text)
    {
        var message = new Message(text.Length, 0);
        message.AppendLiteral(text);
        return message;
    }

    /// <summary>A setting's name for a caller of the library.</summary>
    public static string NameInCode(Enum setting) => setting.ToString();

    public static Message Join(string separator, IEnumerable<Message> messages) =>
        messages.Aggregate((first, second) => $"{first}{separator}{second}");

    public void AppendLiteral(string text) => parts.Add(text);

    public void AppendFormatted(Message inner) => parts.AddRange(inner.parts);

    public void AppendFormatted<T>(T value, string? format = null) => parts.Add(value switch
    {
        Enum setting => setting,
        IFormattable number => number.ToString(format, CultureInfo.InvariantCulture),
        _ => value?.ToString() ?? "",
    });

    public string ToString(Func<Enum, string> nameOf) =>
        string.Concat(parts.Select(part => part is Enum setting ? nameOf(setting) : part));

    public override string ToString() => ToString(NameInCode);
}
