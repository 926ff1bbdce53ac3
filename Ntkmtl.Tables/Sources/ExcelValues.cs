using System.Globalization;
using System.Text.RegularExpressions;
using ExcelDataReader;
using Ntkmtl.Tables.Cells;

namespace Ntkmtl.Tables.Sources;

/// <summary>Gives a cell the meaning that its number format shows: 0.55 as 55%, and 0.5 as twelve o'clock.</summary>
/// <param name="firstRules">See <see cref="TableOptions.FirstRules"/>.</param>
internal sealed partial class ExcelValues(bool firstRules)
{
    private const int FirstCustomFormat = 164;

    private readonly Dictionary<int, (string? Unit, bool IsPercent, bool IsClock)> formats = [];

    public object? Read(IExcelDataReader reader, int column) => reader.GetValue(column) switch
    {
        int whole => Number(whole, reader, column),
        double number => Number(number, reader, column),

        // A time alone falls on the first day of the workbook's calendar. Any other date is only hidden by its format.
        DateTime { Year: <= 1904 } date when !firstRules && Format(reader, column).IsClock => date.TimeOfDay,
        DateTime date => date,
        TimeSpan duration when !firstRules => duration,
        null => null,
        var other => Convert.ToString(other, CultureInfo.InvariantCulture),
    };

    private object Number(double number, IExcelDataReader reader, int column)
    {
        var (unit, isPercent, _) = Format(reader, column);
        if (firstRules || unit is null || !(Math.Abs(number) < 1e20))
        {
            return number;
        }

        // In binary, 0.55 times 100 is not quite 55.
        return new Quantity(isPercent ? (double)((decimal)number * 100) : number, unit);
    }

    private (string? Unit, bool IsPercent, bool IsClock) Format(IExcelDataReader reader, int column)
    {
        var index = reader.GetNumberFormatIndex(column);
        if (formats.TryGetValue(index, out var known))
        {
            return known;
        }

        // The first section is for positive numbers. The currency of a built-in format depends on who opens the file.
        var format = (reader.GetNumberFormatString(column) ?? "").Split(';')[0];
        var codes = Literal().Replace(format, "").ToLowerInvariant();
        var isPercent = codes.Contains('%');
        var shown = index >= FirstCustomFormat && Unit().Match(format) is { Success: true } match ? match.Groups[1].Value : null;
        var isClock = codes.AsSpan().ContainsAny('h', 's') && !codes.AsSpan().ContainsAny('y', 'd');
        return formats[index] = (isPercent ? "%" : shown, isPercent, isClock);
    }

    [GeneratedRegex("""
        "[^"]*"|\[[^\]]*\]|[\\_*].
        """)]
    private static partial Regex Literal();

    // A currency sign that neither opens [$-409] nor pads, or a quoted word straight after the digits.
    [GeneratedRegex("""
        (?<![\[_])(?<1>\p{Sc})|[0#](?:\\?\ )?"\ ?(?<1>%|°[CF]?|\p{L}[\p{L}/²³]{0,11})"$
        """)]
    private static partial Regex Unit();
}
