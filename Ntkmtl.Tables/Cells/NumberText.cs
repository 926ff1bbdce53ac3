using System.Globalization;
using System.Text.RegularExpressions;
using csFastFloat;

namespace Ntkmtl.Tables.Cells;

/// <summary>A cell's value with a decimal point and with a decimal comma, each NaN where the text is no such number.</summary>
internal readonly partial record struct NumberText(double Point, double Comma, string? Unit = null)
{
    private const int LongestDecorated = 64;
    private const int ExactDigits = 15;

    private static readonly NumberText None = new(double.NaN, double.NaN);

    private static ReadOnlySpan<double> PowersOfTen =>
        [1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15];

    public bool IsNumber => !double.IsNaN(Point) || !double.IsNaN(Comma);

    public double With(DecimalMark mark) => mark == DecimalMark.Point ? Point : Comma;

    /// <summary>Reads trimmed text that is not empty.</summary>
    public static NumberText Read(ReadOnlySpan<char> text) => TryPlain(text, out var number) ? number : ReadDecorated(text);

    // Nearly every cell: a sign, digits, at most one mark, an exponent.
    private static bool TryPlain(ReadOnlySpan<char> text, out NumberText number)
    {
        number = None;
        var start = text[0] is '-' or '+' ? 1 : 0;
        var (end, mark, mantissa) = (start, -1, 0L);
        for (; end < text.Length; end++)
        {
            var c = text[end];
            if (char.IsAsciiDigit(c))
            {
                mantissa = unchecked((mantissa * 10) + (c - '0'));
            }
            else if (c is '.' or ',' && mark < 0)
            {
                mark = end;
            }
            else
            {
                break;
            }
        }

        var digits = end - start - (mark < 0 ? 0 : 1);
        if (digits == 0 || (end < text.Length && !IsExponent(text[end..])))
        {
            return false;
        }

        var decimals = mark < 0 ? 0 : end - mark - 1;
        var signed = text[0] == '-' ? -mantissa : mantissa;
        var value = end == text.Length && digits <= ExactDigits
            ? signed / PowersOfTen[decimals]
            : FastDoubleParser.ParseDouble(text, decimal_separator: mark < 0 ? '.' : text[mark]);
        if (double.IsFinite(value))
        {
            var mayBeThousands = end == text.Length && decimals == 3 && mark - start is >= 1 and <= 3 && text[start] != '0';
            var otherwise = mark < 0 ? value : mayBeThousands ? signed : double.NaN;
            number = mark >= 0 && text[mark] == ',' ? new(otherwise, value) : new(value, otherwise);
        }

        return true;
    }

    private static bool IsExponent(ReadOnlySpan<char> text)
    {
        var digits = text[(text is [_, '-' or '+', ..] ? 2 : 1)..];
        return text[0] is 'e' or 'E' && digits.Length is >= 1 and <= 4 && !digits.ContainsAnyExceptInRange('0', '9');
    }

    private static NumberText ReadDecorated(ReadOnlySpan<char> original)
    {
        if (original.Length > LongestDecorated || char.IsAsciiLetter(original[0]))
        {
            return None;
        }

        Span<char> buffer = stackalloc char[original.Length];
        for (var i = 0; i < buffer.Length; i++)
        {
            buffer[i] = Plain(original[i]);
        }

        ReadOnlySpan<char> text = buffer;
        var sign = 1;
        if (text is ['(', .., ')'] or [not '-', .., '-'])
        {
            text = text[0] == '(' ? text[1..^1] : text[..^1];
            sign = -1;
        }

        string? unit = null;
        if (text is ['-', var symbol, ..] && IsCurrency(symbol) && sign > 0)
        {
            text = text[1..];
            sign = -1;
        }

        if (text.Length > 0 && IsCurrency(text[0]))
        {
            unit = text[..1].ToString();
            text = text[1..].TrimStart();
        }
        else if (UnitAtEnd().EnumerateMatches(text) is var matches && matches.MoveNext())
        {
            unit = text[matches.Current.Index..].Trim().ToString();
            text = text[..matches.Current.Index];
        }

        if (text.IsEmpty || (sign < 0 && text[0] is '-' or '+'))
        {
            return None;
        }

        var number = TryPlain(text, out var plain)
            ? plain
            : new(GroupedWithPoint().IsMatch(text) ? Ungroup(text, '.') : double.NaN,
                GroupedWithComma().IsMatch(text) ? Ungroup(text, ',') : double.NaN);
        return new(sign * number.Point, sign * number.Comma, unit);
    }

    public static bool IsCurrency(char c) => char.GetUnicodeCategory(c) == UnicodeCategory.CurrencySymbol;

    private static char Plain(char c) => c switch
    {
        '\u2212' or '\u2013' => '-',
        '\u2019' => '\'',
        >= '\uFF01' and <= '\uFF5E' => (char)(c - '\uFF01' + '!'),
        _ => char.IsWhiteSpace(c) ? ' ' : c,
    };

    private static double Ungroup(ReadOnlySpan<char> text, char mark)
    {
        Span<char> kept = stackalloc char[text.Length];
        var length = 0;
        foreach (var c in text)
        {
            if (char.IsAsciiDigit(c) || c == mark || c == '-')
            {
                kept[length++] = c;
            }
        }

        return FastDoubleParser.ParseDouble(kept[..length], decimal_separator: mark);
    }

    // A word needs a space before it, so that codes such as 3A and 1st stay text.
    [GeneratedRegex(@"(?<=[0-9])( ?[%\p{Sc}]| ?°[CF]?| \p{L}[\p{L}/²³]{0,11})$")]
    private static partial Regex UnitAtEnd();

    // Groups of two are the Indian style: 12,34,567.
    [GeneratedRegex(@"^[-+]?[1-9]([0-9]{0,2}([, '])[0-9]{3}(\2[0-9]{3})*|[0-9]?(,[0-9]{2})+,[0-9]{3})(\.[0-9]*)?$")]
    private static partial Regex GroupedWithPoint();

    [GeneratedRegex(@"^[-+]?[1-9][0-9]{0,2}([. '])[0-9]{3}(\1[0-9]{3})*(,[0-9]*)?$")]
    private static partial Regex GroupedWithComma();
}
