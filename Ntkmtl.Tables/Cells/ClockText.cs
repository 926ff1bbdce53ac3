using System.Text.RegularExpressions;

namespace Ntkmtl.Tables.Cells;

/// <summary>Times of day and durations, such as 8:05, 20:05:30, 8:05 pm and 36:00, as hours.</summary>
internal static partial class ClockText
{
    /// <summary>The hours, or NaN where the text is no time.</summary>
    public static double Read(ReadOnlySpan<char> text)
    {
        if (text.Length is < 4 or > 24 || !Shape().IsMatch(text))
        {
            return double.NaN;
        }

        var half = text.IndexOfAny("apAP");
        var digits = (half < 0 ? text : text[..half]).TrimEnd().TrimStart('-');
        Span<Range> parts = stackalloc Range[3];
        var count = digits.Split(parts, digits.Contains(':') ? ':' : '.');
        var (first, second) = (Number(digits[parts[0]]), Number(digits[parts[1]]));
        if (half >= 0)
        {
            var afternoon = text[half] is 'p' or 'P' ? 12 : 0;
            first = first <= 12 ? (first % 12) + afternoon : double.NaN;
        }

        // Only seconds have a fraction, so 5:30.2 is minutes and seconds.
        var hasHours = count == 3 || !digits.ContainsAny('.', ',');
        var seconds = ((first * 60) + second) * (hasHours ? 60 : 1);
        seconds += count == 3 ? Number(digits[parts[2]]) : 0;
        return (text[0] == '-' ? -seconds : seconds) / 3600;
    }

    public static string Label(double hours)
    {
        var seconds = (long)Math.Round(Math.Abs(hours) * 3600);
        var minutes = FormattableString.Invariant($"{(hours < 0 ? "-" : "")}{seconds / 3600:00}:{seconds / 60 % 60:00}");
        return seconds % 60 == 0 ? minutes : FormattableString.Invariant($"{minutes}:{seconds % 60:00}");
    }

    private static double Number(ReadOnlySpan<char> text) =>
        NumberText.Read(text).With(text.Contains(',') ? DecimalMark.Comma : DecimalMark.Point);

    [GeneratedRegex(
        """
        ^( -?[0-9]{1,5} :[0-5][0-9] (:[0-5][0-9])? ([.,][0-9]{1,9})?
         | [0-9]{1,2} :[0-5][0-9] (:[0-5][0-9])? \s?[aApP]\.?[mM]\.?
         | ([01]?[0-9]|2[0-3]) \.[0-5][0-9] \.[0-5][0-9] )$
        """,
        RegexOptions.IgnorePatternWhitespace | RegexOptions.ExplicitCapture)]
    private static partial Regex Shape();
}
