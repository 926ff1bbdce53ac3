using System.Globalization;
using Ntkmtl.Training.Reports.Drawing;

namespace Ntkmtl.Training.Reports;

/// <summary>What all reports share: one HTML file, with no script and nothing to fetch.</summary>
internal static class PageFrame
{
    public static string Html(string title, Markup body) => Markup.Of($"""
        <!DOCTYPE html>
        <html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
        <meta http-equiv="Content-Security-Policy" content="default-src 'none'; img-src data:; style-src 'unsafe-inline'">
        <title>{title}: multi-task report</title><style>{Style()}</style></head>
        <body><h1>{title}</h1>
        {body}
        </body></html>

        """).ToString();

    public static Markup Section(string title, string note, Markup body) =>
        $"<h2>{title}</h2><p class=\"note\">{note}</p>\n{body}\n";

    public static string Count(int count, string noun) => $"{count} {noun}{(count == 1 ? "" : "s")}";

    /// <summary>A percentage with a decimal where there is room, and in thousands where there is none.</summary>
    public static string Percent(double value, int letters, bool signed)
    {
        string sign = value <= -0.05 ? "−" : signed && value >= 0.05 && letters > 4 ? "+" : "";
        return ((string[])["0.0", "0", "0,k", "0e0"])
            .Select(format => sign + Math.Abs(value).ToString(format, CultureInfo.InvariantCulture))
            .FirstOrDefault(text => text.Length <= letters, sign + "…");
    }

    private static Markup Style()
    {
        using var reader =
            new StreamReader(typeof(PageFrame).Assembly.GetManifestResourceStream(typeof(PageFrame), "report.css")!);
        Markup style = Markup.None;
        style.AppendLiteral(reader.ReadToEnd());
        return style;
    }
}
