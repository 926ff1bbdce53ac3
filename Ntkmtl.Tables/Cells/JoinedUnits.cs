using System.Text.RegularExpressions;

namespace Ntkmtl.Tables.Cells;

/// <summary>Reads numbers such as 55kg. Only well-known units count, so that codes such as 3A, 4G and 1990s stay text.</summary>
internal static partial class JoinedUnits
{
    private const int LongestCell = 64;

    /// <summary>The number with its unit, or null if the trimmed text is not of this form.</summary>
    public static NumberText? Read(ReadOnlySpan<char> text)
    {
        if (text.Length > LongestCell || char.IsLetter(text[0]))
        {
            return null;
        }

        foreach (var match in UnitAtEnd().EnumerateMatches(text))
        {
            if (NumberText.Read(text[..match.Index]) is { IsNumber: true, Unit: null } number)
            {
                return number with { Unit = text[match.Index..].ToString() };
            }
        }

        return null;
    }

    [GeneratedRegex("""
        (?<=[0-9]) (
            [mkµμ]?g | Kg | KG | lbs? | oz
            | [mckµμn]?m[23²³]? | ft | in | mi | sqft | sqm | ha | px
            | m[lL] | cc | gal
            | ms | secs? | mins? | h | hrs? | days? | weeks? | months? | yrs? | years?
            | km/h | kph | mph | m/s | mpg | rpm | bpm
            | [kMG]Wh? | Wh | mAh | mV | b?hp | Nm | kJ | k?cal | [hkM]?Pa | m?bar | psi | mmHg | ppm | dB
            | [kMG]?Hz | [kKMGT]B | [kMG]bps
        ) $
        """, RegexOptions.IgnorePatternWhitespace | RegexOptions.ExplicitCapture)]
    private static partial Regex UnitAtEnd();
}
