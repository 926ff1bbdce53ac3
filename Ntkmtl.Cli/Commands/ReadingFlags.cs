using System.CommandLine;
using Ntkmtl.Tables;

namespace Ntkmtl.Cli.Commands;

/// <summary>The options that settle how a table is read.</summary>
internal sealed class ReadingFlags
{
    private readonly Option<string?> separator =
        Flags.Text("--separator", "CHAR", "One character, or tab, space, comma, semicolon or pipe.");
    private readonly Option<string?> encoding =
        Flags.Text("--encoding", "NAME", "The text encoding, such as utf-8 or windows-1252.");
    private readonly Option<DecimalMark?> decimalMark = Flags.Choice<DecimalMark>("--decimal", "The decimal mark.");
    private readonly Option<DateOrder?> dateOrder = Flags.Choice<DateOrder>("--date-order", "The order of day, month and year.");
    private readonly Option<int?> header =
        Flags.Whole("--header", "The line or sheet row that names the columns.", 1, int.MaxValue);
    private readonly Option<bool> noHeader = Flags.Switch("--no-header", "Name the columns column1, column2 and so on.");
    private readonly Option<string?> sheet = Flags.Text("--sheet", "NAME", "A workbook's sheet, by name or position.");
    private readonly Option<string[]> missing = Flags.List("--missing", "A,B", "More spellings of a missing value.");
    private readonly Option<string[]> categorical = Flags.List("--categorical", "A,B", "Columns to read as categories.");
    private readonly Option<string[]> numeric =
        Flags.List("--numeric", "A,B", "Columns to read as numbers; other cells count as missing.");
    private readonly Option<string[]> ignore = Flags.List("--ignore", "C,D", "Columns or patterns to leave out, such as ids.");
    private readonly Option<string[]> verbatim =
        Flags.List("--verbatim", "A,B", "Columns of labels to take as written: letter case counts, and NA is a label.");
    private readonly Option<bool> skipBadRows = Flags.Switch("--skip-bad-rows", "Leave out and count the rows that do not fit.");

    public IEnumerable<Option> All =>
    [
        ignore, categorical, numeric, verbatim, missing, skipBadRows, separator, encoding, decimalMark, dateOrder, header,
        noHeader, sheet,
    ];

    public TableOptions Read(ParseResult parsed) => new()
    {
        Separator = parsed.GetValue(separator),
        Encoding = parsed.GetValue(encoding),
        Decimal = parsed.GetValue(decimalMark),
        DateOrder = parsed.GetValue(dateOrder),
        HeaderLine = parsed.GetValue(header),
        NoHeader = parsed.GetValue(noHeader),
        Sheet = parsed.GetValue(sheet),
        Missing = parsed.GetValue(missing) ?? [],
        Categorical = parsed.GetValue(categorical) ?? [],
        Numeric = parsed.GetValue(numeric) ?? [],
        Ignore = parsed.GetValue(ignore) ?? [],
        Verbatim = parsed.GetValue(verbatim) ?? [],
        SkipBadRows = parsed.GetValue(skipBadRows),
    };
}
