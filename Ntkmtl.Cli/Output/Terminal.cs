using System.Globalization;
using Ntkmtl.Tables;
using Spectre.Console;

namespace Ntkmtl.Cli.Output;

/// <summary>
/// Standard output for results and standard error for the rest. A width is null where the stream is no terminal.
/// </summary>
internal sealed class Terminal(TextWriter output, TextWriter error, int? outputWidth = null, int? errorWidth = null)
{
    private const int FileWidth = 160;

    private int statusLength;

    public TextWriter Output => output;

    public TextWriter Error => error;

    public int Width => outputWidth ?? FileWidth;

    /// <summary>Whether <see cref="Status"/> redraws one line.</summary>
    public bool IsLive => errorWidth is not null;

    public static Terminal OfConsole()
    {
        int? WidthUnless(bool redirected) => redirected ? null : Console.WindowWidth is > 20 and int width ? width : 80;
        return new Terminal(
            StandardWriter.ForResults(),
            StandardWriter.ForNotes(),
            WidthUnless(Console.IsOutputRedirected),
            WidthUnless(Console.IsErrorRedirected));
    }

    /// <summary>
    /// Text with nothing in it that a terminal would act on: no escape sequence, line break or change of direction.
    /// </summary>
    public static string Plain(string text) => string.Concat(text.Select(c =>
        char.GetUnicodeCategory(c) is UnicodeCategory.Control or UnicodeCategory.Format or UnicodeCategory.LineSeparator
            or UnicodeCategory.ParagraphSeparator ? ' ' : c));

    public void Note(string text)
    {
        ClearStatus();
        error.WriteLine(Plain(text));
    }

    public void Note(TableNote note) => Note((note.IsWarning ? "warning: " : "") + note.Text.ToString(TableFlagNames.Of));

    /// <summary>Shows a line that the next one replaces on a terminal, and that stays in a log.</summary>
    public void Status(string text)
    {
        if (errorWidth is not { } width)
        {
            Note(text);
            return;
        }

        text = Plain(text.Length < width ? text : text[..(width - 1)]);
        error.Write("\r" + text.PadRight(statusLength));
        statusLength = text.Length;
    }

    public void Line(string text = "")
    {
        ClearStatus();
        output.WriteLine(Plain(text));
    }

    /// <summary>
    /// Prints a table whose first columns are text and whose others are numbers. Cells are never read as markup.
    /// </summary>
    public void Table(IReadOnlyList<string> header, IEnumerable<IEnumerable<string>> rows, int textColumns = 1)
    {
        var table = new Spectre.Console.Table().Border(TableBorder.Simple);
        foreach (var (index, title) in header.Index())
        {
            table.AddColumn(
                new TableColumn(new Text(Plain(title))) { Alignment = index < textColumns ? Justify.Left : Justify.Right });
        }

        foreach (IEnumerable<string> row in rows)
        {
            table.AddRow(row.Select(cell => new Text(Plain(cell))));
        }

        using var text = new StringWriter();
        IAnsiConsole console = AnsiConsole.Create(new AnsiConsoleSettings
        {
            Ansi = AnsiSupport.No,
            ColorSystem = ColorSystemSupport.NoColors,
            Enrichment = new ProfileEnrichment { UseDefaultEnrichers = false },
            Out = new AnsiConsoleOutput(text),
        });
        console.Profile.Width = Width;
        console.Write(table);
        foreach (string line in text.ToString().Split('\n').Where(line => !string.IsNullOrWhiteSpace(line)))
        {
            Line(line.TrimEnd());
        }
    }

    private void ClearStatus()
    {
        if (statusLength > 0)
        {
            error.Write($"\r{new string(' ', statusLength)}\r");
            statusLength = 0;
        }
    }
}
