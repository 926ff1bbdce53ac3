using nietras.SeparatedValues;
using Ntkmtl.Tables.Cells;

namespace Ntkmtl.Tables.Sources;

/// <summary>The rows of separated text. With a space as the separator, a run of spaces counts as one.</summary>
internal sealed class CsvRows : RowCursor
{
    private readonly SepReader reader;
    private readonly char separator;
    private readonly bool parsesQuotes;
    private readonly TableLimits limits;
    private readonly List<int> fieldsBetweenSpaces = [];
    private bool hasQuotes;

    // Sep numbers the first row wrongly when it reads no header.
    private int nextLine = 1;

    public CsvRows(TextReader text, char separator, bool parsesQuotes, TableLimits limits)
    {
        (this.separator, this.parsesQuotes, this.limits) = (separator, parsesQuotes, limits);
        try
        {
            reader = new SepReaderOptions(new Sep(separator))
            {
                HasHeader = false,
                DisableColCountCheck = true,
                DisableQuotesParsing = !parsesQuotes,
            }.From(text);
        }
        catch (NotSupportedException error)
        {
            throw StrayQuote(1, error);
        }
    }

    public override bool IsGap => Names.Trim(reader.Current.Span).IsEmpty && (Count <= 1 || separator == ' ');

    public static GridSource Open(TextFile text, TableOptions options, TableLimits limits, List<TableNote> notes)
    {
        var separator = SeparatorFinder.Find(text, options, limits);
        notes.Insert(0, new($"Read as {text.EncodingName} text, {SeparatorFinder.Describe(separator)}."));
        return new GridSource(
            () => new CsvRows(text.Open(), separator ?? SeparatorFinder.ForOneColumn, text.MayQuoteValues, limits),
            "line",
            mayGroupWithPoints: separator is ';' or '\t',
            options,
            notes);
    }

    /// <summary>While sampling, a row may be cut short or split at the wrong separator, so its quotes prove nothing.</summary>
    public bool ToleratesStrayQuotes { get; init; }

    public override bool MoveNext()
    {
        try
        {
            if (!reader.MoveNext())
            {
                return false;
            }
        }
        catch (NotSupportedException error)
        {
            // Sep's buffer is full. No single line is that long, so a quote mark has joined many.
            throw StrayQuote(nextLine, error);
        }

        var row = reader.Current;
        (Line, Count) = (nextLine, row.ColCount);
        hasQuotes = parsesQuotes && row.Span.Contains('"');
        nextLine += 1 + (hasQuotes ? row.Span.Count('\n') + row.Span.Count('\r') - row.Span.Count("\r\n") : 0);
        if (separator == ' ')
        {
            fieldsBetweenSpaces.Clear();
            for (var field = 0; field < row.ColCount; field++)
            {
                if (!row[field].Span.IsEmpty)
                {
                    fieldsBetweenSpaces.Add(field);
                }
            }

            Count = fieldsBetweenSpaces.Count;
        }

        limits.CheckColumns(Count);
        for (var column = 0; hasQuotes && !ToleratesStrayQuotes && column < Count; column++)
        {
            if (Raw(column) is var cell && cell.Contains('"'))
            {
                CheckQuotes(Names.Trim(cell));
            }
        }

        return true;
    }

    public override ReadOnlySpan<char> Text(int column) => hasQuotes ? Unquote(Names.Trim(Raw(column))) : Raw(column);

    public override object Value(int column) => Text(column).ToString();

    public override void Send(int column, CellSink sink, RowPlace place) => sink.AddText(Text(column), place);

    public override void Dispose() => reader.Dispose();

    // Excel keeps leading zeros in a value written as ="007".
    private static ReadOnlySpan<char> Unquote(ReadOnlySpan<char> cell)
    {
        if (cell is not (['"', .., '"'] or ['=', '"', .., '"']))
        {
            return cell;
        }

        var inner = cell[(cell[0] == '=' ? 2 : 1)..^1];
        return inner.Contains('"') ? inner.ToString().Replace("\"\"", "\"", StringComparison.Ordinal) : inner;
    }

    private static TableException StrayQuote(int line, Exception? cause = null) => new(
        $"line {line} has a quote mark (\") that is not closed, or stands inside a value. "
        + $"Put the whole value in quotes and double the marks inside it, or check {TableSetting.Separator}.",
        cause);

    private ReadOnlySpan<char> Raw(int column) => reader.Current[separator == ' ' ? fieldsBetweenSpaces[column] : column].Span;

    // Sep lets any quote mark open a quoted stretch, so two stray ones would join cells or rows unnoticed.
    private void CheckQuotes(ReadOnlySpan<char> cell)
    {
        var isQuoted = cell is ['"', .., '"'];
        if (cell.Count('"') % 2 == 1 || (!isQuoted && cell.ContainsAny(separator, '\n', '\r')))
        {
            throw StrayQuote(Line);
        }
    }
}
