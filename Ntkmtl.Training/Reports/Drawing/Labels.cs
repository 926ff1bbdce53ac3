using System.Globalization;

namespace Ntkmtl.Training.Reports.Drawing;

/// <summary>Fits names into the headings of tables and maps.</summary>
internal static class Labels
{
    /// <summary>Maps set names in a monospaced font, so that their width is known without a browser.</summary>
    private const double Letter = 7.3;

    private const int LongestName = 20;

    /// <summary>East Asian letters and emoji take two places.</summary>
    public static double Length(string text) =>
        Letter * text.EnumerateRunes().Sum(rune => rune.Value is < 0x1100 or '…' ? 1 : 2);

    /// <summary>Cuts the middle out, since similar names tend to differ at their ends.</summary>
    public static string Shorten(string name)
    {
        var letters = new StringInfo(PlainText.Of(name));
        string text = letters.String;
        int mostKept = Math.Min(LongestName, letters.LengthInTextElements) - 1;
        for (int kept = mostKept; kept > 1 && Length(text) > LongestName * Letter; kept--)
        {
            text = letters.SubstringByTextElements(0, kept - (kept / 2)) + "…"
                + letters.SubstringByTextElements(letters.LengthInTextElements - (kept / 2));
        }

        return text;
    }
}
