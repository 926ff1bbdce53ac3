using System.Globalization;
using System.Text.RegularExpressions;

namespace Ntkmtl.Tables.Cells;

/// <summary>A cell's days since 1970-01-01 in each order of day, month and year, or NaN where that gives no date.</summary>
internal readonly partial record struct DateText(double Dmy, double Mdy, double Ymd)
{
    private const int FirstShortYearOfThe1900s = 69;

    private static readonly DateText None = Always(double.NaN);

    // English, German, French, Spanish, Italian, Portuguese and Dutch. A fixed list reads alike on every machine.
    private static readonly string[] MonthNames =
    [
        "january januar janvier enero gennaio janeiro januari",
        "february februar février febrero febbraio fevereiro februari",
        "march märz mrz mars marzo março maart mrt",
        "april avril abril aprile",
        "may mai mayo maggio maio mei",
        "june juni juin junio giugno junho",
        "july juli juillet julio luglio julho",
        "august août agosto augustus",
        "september septembre septiembre settembre setembro",
        "october oktober octobre octubre ottobre outubro",
        "november novembre noviembre novembro",
        "december dezember décembre diciembre dicembre dezembro",
    ];

    private static readonly Dictionary<string, int> Months = MonthNames
        .SelectMany((names, month) => names.Split(' ').SelectMany(name =>
            Enumerable.Range(3, name.Length - 2).Select(length => (Start: name[..length], Month: month + 1))))
        .Distinct().GroupBy(name => name.Start).Where(group => group.Count() == 1)
        .ToDictionary(group => group.Key, group => group.Single().Month, StringComparer.OrdinalIgnoreCase);

    public bool IsDate => !double.IsNaN(Dmy) || !double.IsNaN(Mdy) || !double.IsNaN(Ymd);

    public static DateText Always(double days) => new(days, days, days);

    public static double Days(DateTime date) => (date - DateTime.UnixEpoch).TotalDays;

    public static string Label(double days)
    {
        var seconds =
            Math.Clamp(Math.Round(days * 86400), Days(DateTime.MinValue) * 86400, (Days(DateTime.MaxValue) * 86400) - 1);
        return DateTime.UnixEpoch.AddSeconds(seconds)
            .ToString(double.IsInteger(days) ? "yyyy-MM-dd" : "yyyy-MM-dd HH:mm:ss", CultureInfo.InvariantCulture);
    }

    public double In(DateOrder order) => order switch { DateOrder.Dmy => Dmy, DateOrder.Mdy => Mdy, _ => Ymd };

    public static DateText Read(ReadOnlySpan<char> text)
    {
        if (text.Length is < 6 or > 64 || !text.ContainsAnyInRange('0', '9'))
        {
            return None;
        }

        if (PlainShape().IsMatch(text))
        {
            return ReadPlain(text);
        }

        if (!Shape().IsMatch(text))
        {
            return None;
        }

        var parts = Shape().Match(text.ToString()).Groups;
        var day = ReadDay(parts["a"].ValueSpan, parts["b"].ValueSpan, parts["c"].ValueSpan, parts["gap"].ValueSpan is ".");
        return day.Plus(parts["hour"].Success ? ReadTime(parts) : 0);
    }

    private DateText Plus(double days) => new(Dmy + days, Mdy + days, Ymd + days);

    // The usual shapes, read without a regular expression's groups, which are slow.
    private static DateText ReadPlain(ReadOnlySpan<char> text)
    {
        Span<Range> parts = stackalloc Range[7];
        parts.Clear();
        text.SplitAny(parts, "-/. T:Z");
        var seconds = (((Whole(text[parts[3]]) * 60) + Whole(text[parts[4]])) * 60) + Whole(text[parts[5]]);
        return ReadDay(text[parts[0]], text[parts[1]], text[parts[2]], dotted: text[parts[0].End] == '.').Plus(seconds / 86400.0);
    }

    private static DateText ReadDay(ReadOnlySpan<char> a, ReadOnlySpan<char> b, ReadOnlySpan<char> c, bool dotted)
    {
        if (c.Length == 0)
        {
            // A month stands for its first day. The year must be plausible, for codes such as 4711-01 have this shape too.
            var isYearFirst = a.Length == 4 && char.IsAsciiDigit(a[0]);
            var year = isYearFirst ? a : b;
            var month = isYearFirst ? b : a;
            return year is ['1', '8' or '9', _, _] or ['2', '0', _, _] && month.Length > 1 ? Always(Day(year, month, "1")) : None;
        }

        if (!char.IsAsciiDigit(a[0]))
        {
            return Always(Day(c, a, b));
        }

        if (a.Length == 4)
        {
            return Always(Day(a, b, c));
        }

        if (!char.IsAsciiDigit(b[0]))
        {
            return Always(Day(c, b, a));
        }

        var isVersionNumber = dotted && c.Length < 4 && (a.Length < 2 || b.Length < 2);
        return isVersionNumber ? None : new(Day(c, b, a), Day(c, a, b), Day(a, b, c));
    }

    private static double Day(ReadOnlySpan<char> yearText, ReadOnlySpan<char> monthText, ReadOnlySpan<char> dayText)
    {
        var (year, day) = (Whole(yearText), Whole(dayText));
        var month = monthText.Length <= 2 ? Whole(monthText) : Months.GetValueOrDefault(monthText.ToString());
        year += yearText.Length != 2 ? 0 : year < FirstShortYearOfThe1900s ? 2000 : 1900;
        return yearText.Length is 2 or 4 && dayText.Length <= 2 && year > 0 && month is >= 1 and <= 12
            && day >= 1 && day <= DateTime.DaysInMonth(year, month) ? Days(new DateTime(year, month, day)) : double.NaN;
    }

    private static double ReadTime(GroupCollection parts)
    {
        var (hour, minute) = (Whole(parts["hour"].ValueSpan), Whole(parts["minute"].ValueSpan));
        var second = parts["second"].Success
            ? double.Parse(parts["second"].Value.Replace(',', '.'), CultureInfo.InvariantCulture)
            : 0;
        if (hour > (parts["half"].Success ? 12 : 24) || minute > 59 || second >= 61)
        {
            return double.NaN;
        }

        if (parts["half"].Success)
        {
            hour = (hour % 12) + (parts["half"].Value is "p" or "P" ? 12 : 0);
        }

        var ahead = (Whole(parts["zoneHour"].ValueSpan) * 60) + Whole(parts["zoneMinute"].ValueSpan);
        return ((((hour * 60) + minute - (parts["sign"].Value == "-" ? -ahead : ahead)) * 60) + second) / 86400;
    }

    private static int Whole(ReadOnlySpan<char> digits) =>
        int.TryParse(digits, NumberStyles.None, CultureInfo.InvariantCulture, out var value) ? value : 0;

    [GeneratedRegex("^[0-9]{1,4}[-/.][0-9]{1,2}[-/.][0-9]{1,4}([ T]([01]?[0-9]|2[0-3]):[0-5][0-9](:[0-5][0-9])?Z?)?$",
        RegexOptions.ExplicitCapture)]
    private static partial Regex PlainShape();

    [GeneratedRegex(
        """
        ^((mon|tue|wed|thu|fri|sat|sun)[a-z]*[.,]?\s)?
        ( (?<a>[0-9]{1,4}|\p{L}{3,10})(st|nd|rd|th)? (?<gap>[-/.年]|[.,]?\s)
          (?<b>[0-9]{1,4}|\p{L}{3,10})(st|nd|rd|th)? (([-/.月]|[.,]?\s)(?<c>[0-9]{1,4})日?)?
        | (?<a>[0-9]{4})(?<b>[0-9]{2})(?<c>[0-9]{2})(?=T) )
        ( (T|,?\s+) (?<hour>[0-9]{1,2}) :? (?<minute>[0-9]{2}) (:?(?<second>[0-9]{2}([.,][0-9]+)?))? (\s?(?<half>[ap])\.?m\.?)?
          \s?(Z|UTC|GMT)? ((?<sign>[-+])(?<zoneHour>[0-9]{2})(:?(?<zoneMinute>[0-9]{2}))?)? )?$
        """,
        RegexOptions.IgnorePatternWhitespace | RegexOptions.IgnoreCase | RegexOptions.ExplicitCapture
        | RegexOptions.CultureInvariant)]
    private static partial Regex Shape();
}
