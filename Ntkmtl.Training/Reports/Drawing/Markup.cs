using System.Globalization;
using System.Net;
using System.Runtime.CompilerServices;
using System.Text;

namespace Ntkmtl.Training.Reports.Drawing;

/// <summary>
/// HTML or SVG. It is made only from an interpolated string, whose every hole is escaped unless it is markup itself, so a name
/// from a user's file cannot become a tag.
/// </summary>
[InterpolatedStringHandler]
internal sealed class Markup(int literalLength, int formattedCount)
{
    private readonly StringBuilder text = new(literalLength + (8 * formattedCount));

    public static Markup None => new(0, 0);

    public static Markup Of(Markup markup) => markup;

    public void AppendLiteral(string literal) => text.Append(literal);

    public void AppendFormatted(string value) => text.Append(WebUtility.HtmlEncode(PlainText.Of(value)));

    public void AppendFormatted(double value, string format = "0.#") =>
        text.Append(value.ToString(format, CultureInfo.InvariantCulture));

    public void AppendFormatted(Markup value) => text.Append(value.text);

    public void AppendFormatted(IEnumerable<Markup> values)
    {
        foreach (Markup value in values)
        {
            text.Append(value.text);
        }
    }

    public override string ToString() => text.ToString();
}
