using System.Globalization;

namespace Ntkmtl.Training;

/// <summary>Cells for the CSV files that the tool writes.</summary>
internal static class Csv
{
    public static string Cell(double value) => double.IsNaN(value) ? "" : value.ToString(CultureInfo.InvariantCulture);

    /// <summary>Text from a user's file, which neither a terminal nor a spreadsheet will act on.</summary>
    public static string Cell(string text)
    {
        text = PlainText.Of(text);
        if (text is ['=' or '+' or '-' or '@', _, ..]
            && !double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out _))
        {
            text = "'" + text;
        }

        // A spreadsheet that splits at semicolons would otherwise start a new cell, and perhaps a formula, inside the text.
        return text.AsSpan().ContainsAny(',', ';', '"') ? $"\"{text.Replace("\"", "\"\"")}\"" : text;
    }
}
