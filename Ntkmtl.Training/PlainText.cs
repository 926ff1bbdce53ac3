using System.Text.RegularExpressions;

namespace Ntkmtl.Training;

/// <summary>Makes text from a user's file safe to show in a message, a report or a cell.</summary>
internal static partial class PlainText
{
    /// <summary>The text on one line, without control characters, invisible ones or outer spaces.</summary>
    public static string Of(string? text)
    {
        string visible = Invisible().Replace(text ?? "", "");
        return Gap().Replace(visible, " ").Trim();
    }

    [GeneratedRegex(@"[\u200B\u200E\u200F\u2060\uFEFF\uFFFE]")]
    private static partial Regex Invisible();

    [GeneratedRegex(@"[\s\p{Cc}]+")]
    private static partial Regex Gap();
}
