using System.Globalization;
using System.Text.RegularExpressions;

namespace Ntkmtl.Tables.Sources;

/// <summary>
/// The pattern of an ARFF date, applied as Java does: a number may have any length unless the next one follows at once, and
/// what the pattern leaves out is that of 1970-01-01 00:00 UTC.
/// </summary>
internal sealed partial class JavaDatePattern
{
    private const string NumberLetters = "yYMLdDHkhKmsSuwWF";

    // Hours ahead of UTC.
    private static readonly Dictionary<string, double> Zones = new (string Names, double Hours)[]
    {
        ("Z UT UTC GMT WET", 0), ("BST CET WEST", 1), ("CEST EET SAST", 2), ("EEST MSK", 3), ("IST", 5.5), ("HKT SGT AWST", 8),
        ("JST KST", 9), ("AEST", 10), ("AEDT", 11), ("NZST", 12), ("NZDT", 13), ("BRT", -3), ("EDT", -4), ("EST CDT", -5),
        ("CST MDT", -6), ("MST PDT", -7), ("PST AKDT", -8), ("AKST", -9), ("HST", -10),
    }.SelectMany(zone => zone.Names.Split(' ').Select(name => (name, zone.Hours))).ToDictionary(StringComparer.OrdinalIgnoreCase);

    private readonly Regex shape;
    private readonly string dotNetFormat;

    public JavaDatePattern(string pattern)
    {
        var parts = Part().Matches(pattern).Select(match => match.Value).ToList();
        var pieces = parts.Select((part, i) => Translate(part, isAbutted: i + 1 < parts.Count && IsNumber(parts[i + 1])));
        shape = new Regex($"^{string.Concat(pieces)}$", RegexOptions.IgnoreCase | RegexOptions.CultureInvariant);
        IsTimeOnly = parts.Any(IsNumber) && !parts.Any(part => "yYMLdD".Contains(part[0]));
        dotNetFormat = string.Join('\'', pattern.Split('\'').Select((part, i) => i % 2 == 1 ? part : ToDotNet(part)));
    }

    public bool IsTimeOnly { get; }

    /// <summary>The moment in UTC, or null if the text does not fit.</summary>
    public DateTime? Read(ReadOnlySpan<char> text)
    {
        if (shape.Match(text.ToString()) is not { Success: true, Groups: var parts })
        {
            return null;
        }

        int Whole(string name, int otherwise = 0) =>
            parts[name].Success ? int.Parse(parts[name].ValueSpan, CultureInfo.InvariantCulture) : otherwise;
        var year = Whole("y", 1970);
        if (parts["y"].Length == 2)
        {
            year += year < 69 ? 2000 : 1900;
        }

        var month = parts["month"].Success ? MonthOf(parts["month"].Value) : Whole("M", 1);
        var afternoon = parts["a"].ValueSpan is ['p' or 'P', _] ? 12 : 0;
        var hour = parts["h"].Success ? (Whole("h") % 12) + afternoon : Whole("H") + (Whole("k") % 24);
        if (!Zones.TryGetValue(parts["zone"].Success ? parts["zone"].Value : "UTC", out var ahead))
        {
            return null;
        }

        ahead += (parts["sign"].Value == "-" ? -1 : 1) * (Whole("zoneHour") + (Whole("zoneMinute") / 60.0));
        try
        {
            return new DateTime(year, month, Whole("d", 1), hour, Whole("m"), Whole("s"), Whole("S"))
                .AddDays(Whole("D", 1) - 1).AddMinutes(-Math.Round(ahead * 60));
        }
        catch (ArgumentOutOfRangeException)
        {
            return null;
        }
    }

    /// <summary>As the first release read it, with the nearest pattern of .NET.</summary>
    public DateTime? ReadByFirstRules(ReadOnlySpan<char> text)
    {
        try
        {
            const DateTimeStyles AsUtc = DateTimeStyles.AssumeUniversal | DateTimeStyles.AdjustToUniversal;
            return DateTime.TryParseExact(text, dotNetFormat, CultureInfo.InvariantCulture, AsUtc, out var date) ? date : null;
        }
        catch (FormatException)
        {
            return null;
        }
    }

    private static string ToDotNet(string letters) =>
        letters.Replace('S', 'f').Replace('E', 'd').Replace("a", "tt").Replace("XXX", "K").Replace('X', 'K').Replace('Z', 'K');

    private static bool IsNumber(string part) => NumberLetters.Contains(part[0]) && part is not ['M' or 'L', _, _, ..];

    private static int MonthOf(string name) => 1 + Array.FindIndex(
        DateTimeFormatInfo.InvariantInfo.MonthNames, month => month.StartsWith(name, StringComparison.OrdinalIgnoreCase));

    private static string Translate(string part, bool isAbutted)
    {
        var field = part[0] switch { 'Y' => 'y', 'L' => 'M', 'K' => 'h', var letter => letter };
        var digits = isAbutted ? $"[0-9]{{{Math.Min(part.Length, 9)}}}" : "[0-9]{1,9}";
        return field switch
        {
            // Programs that write microseconds mean a fraction, of which the milliseconds are kept.
            'S' when part.Length > 3 => "(?<S>[0-9]{3})[0-9]*",
            _ when IsNumber(part) => $" *(?<{field}>{digits})",
            'M' => "(?<month>[a-z]{3,9})",
            'E' or 'G' => "[a-z]{2,9}",
            'a' => "(?<a>[ap]m)",
            'z' or 'Z' or 'X' => "(?<zone>[a-z]{1,4})?(?:(?<sign>[-+])(?<zoneHour>[0-9]{1,2}):?(?<zoneMinute>[0-9]{2})?)?",
            '\'' => part == "''" ? "'" : Regex.Escape(part.Trim('\'')),
            _ => Regex.Escape(part),
        };
    }

    // Quoted text, a run of one letter, or any other sign.
    [GeneratedRegex(@"'[^']*'|([a-zA-Z])\1*|.")]
    private static partial Regex Part();
}
