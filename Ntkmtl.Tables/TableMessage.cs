using System.Runtime.CompilerServices;

namespace Ntkmtl.Tables;

/// <summary>Text for the user, which keeps the settings that it mentions as values, for a front end to name.</summary>
/// <remarks>Write it as an interpolated string. Every piece of a sum of strings needs its <c>$</c>.</remarks>
[InterpolatedStringHandler]
internal sealed class TableMessage
{
    private readonly List<object?> parts;

    public TableMessage(int literalLength, int formattedCount) => parts = new((2 * formattedCount) + Math.Sign(literalLength));

    public static implicit operator TableMessage(string text)
    {
        var message = new TableMessage(text.Length, 0);
        message.AppendLiteral(text);
        return message;
    }

    public static TableMessage Join(string separator, IEnumerable<TableMessage> messages) =>
        messages.Aggregate((first, second) => $"{first}{separator}{second}");

    public void AppendLiteral(string text) => parts.Add(text);

    public void AppendFormatted(TableMessage inner) => parts.AddRange(inner.parts);

    public void AppendFormatted<T>(T value) => parts.Add(value);

    public string ToString(Func<TableSetting, string> nameOf) =>
        string.Concat(parts.Select(part => part is TableSetting setting ? nameOf(setting) : part));

    /// <summary>The text with each setting named as its property of <see cref="TableOptions"/>.</summary>
    public override string ToString() => string.Concat(parts);
}
