namespace Ntkmtl.Tables.Cells;

/// <summary>The spellings of a missing value: the usual ones and those of <see cref="TableOptions.Missing"/>.</summary>
internal sealed class MissingValues(IReadOnlyList<string> extra, bool firstRules = false)
{
    private const int LongestUsual = 8;

    private static readonly HashSet<string>.AlternateLookup<ReadOnlySpan<char>> Usual = Lookup(
        ["?", "NA", "N/A", "<NA>", "NaN", "-NaN", "NaT", "null", @"\N", "#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NUM!", "#NAME?",
            "#NULL!"]);

    private static readonly HashSet<string>.AlternateLookup<ReadOnlySpan<char>> Placeholders =
        Lookup(["-", "--", "\u2013", "\u2014", ".", "None", "n.a."]);

    // The marks of statistical offices, which the first release took as text.
    private static readonly HashSet<string>.AlternateLookup<ReadOnlySpan<char>> OfficialPlaceholders =
        Lookup(["..", "...", "\u2026", ":", "---", "(NA)", "(X)", "(D)"]);

    private readonly HashSet<string>.AlternateLookup<ReadOnlySpan<char>> extraTexts =
        Lookup(extra.Select(text => Names.Tidy(text)));

    private readonly double[] extraNumbers =
    [
        .. extra.Select(text => Names.Tidy(text)).Where(text => text.Length > 0).Select(text => NumberText.Read(text))
            .Where(number => number.IsNumber && number.Unit is null).Select(Value),
    ];

    private readonly bool hasExtra = extra.Count > 0;

    public static IEnumerable<string> UsualSpellings => Usual.Set;

    /// <summary>Missing among numbers or dates, but a value of its own among categories, as in "None, Mild, Severe".</summary>
    public bool IsPlaceholder(ReadOnlySpan<char> text) =>
        Placeholders.Contains(text) || (!firstRules && OfficialPlaceholders.Contains(text));

    public static bool IsUsual(ReadOnlySpan<char> text) => Usual.Contains(text);

    public bool Matches(ReadOnlySpan<char> trimmed) =>
        trimmed.IsEmpty
        || (trimmed.Length <= LongestUsual && !char.IsAsciiDigit(trimmed[^1]) && Usual.Contains(trimmed))
        || MatchesExtra(trimmed);

    public bool MatchesExtra(ReadOnlySpan<char> trimmed) =>
        hasExtra && (extraTexts.Contains(trimmed) || (extraNumbers.Length > 0 && Matches(Value(NumberText.Read(trimmed)))));

    /// <summary>So that the spelling -999 covers -999.0, and files that store numbers as numbers.</summary>
    public bool Matches(double number) => extraNumbers.Length > 0 && extraNumbers.AsSpan().Contains(number);

    private static double Value(NumberText number) => double.IsNaN(number.Point) ? number.Comma : number.Point;

    private static HashSet<string>.AlternateLookup<ReadOnlySpan<char>> Lookup(IEnumerable<string> texts) =>
        new HashSet<string>(texts, StringComparer.OrdinalIgnoreCase).GetAlternateLookup<ReadOnlySpan<char>>();
}
