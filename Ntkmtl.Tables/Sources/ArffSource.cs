using System.Globalization;
using System.Text.RegularExpressions;
using Ntkmtl.Tables.Cells;

namespace Ntkmtl.Tables.Sources;

/// <summary>Weka's ARFF format, with dense and sparse rows.</summary>
internal sealed partial class ArffSource : TableSource
{
    private readonly TextFile text;
    private readonly TableOptions options;
    private readonly List<TableNote> notes;
    private readonly List<ArffAttribute> attributes = [];
    private readonly int dataLine;
    private bool hasWeights;

    public ArffSource(TextFile text, TableOptions options, TableLimits limits, List<TableNote> notes)
    {
        (this.text, this.options, this.notes) = (text, options, notes);
        foreach (var (content, number) in Lines(text))
        {
            if (dataLine > 0)
            {
                DeclaredRows++;
                continue;
            }

            var line = new ArffLine(content, number);
            switch (line.Word().ToString().ToLowerInvariant())
            {
                case "@relation":
                    break;
                case "@attribute":
                    attributes.Add(new ArffAttribute(ref line, options.FirstRules));
                    limits.CheckColumns(attributes.Count);
                    break;
                case "@data" when attributes.Count > 0:
                    if (!line.AtEnd)
                    {
                        throw line.Error("there is text after @data. Move it to the next line.");
                    }

                    dataLine = number;
                    break;
                default:
                    throw line.Error(
                        $"{Names.Quote(content)} is out of place. Put @attribute lines first, then @data, then rows.");
            }
        }

        if (dataLine <= 0)
        {
            throw new TableException("the ARFF file has no @data line. It may be cut short: copy it again.");
        }

        Columns = attributes.ConvertAll(attribute => attribute.Column);
        notes.Insert(0, new($"Read as ARFF in {text.EncodingName}."));
    }

    public override IReadOnlyList<SourceColumn> Columns { get; }

    public override string LineWord => "line";

    public override long DeclaredRows { get; }

    public static bool Recognizes(TextFile text) =>
        Lines(text).Take(1).Any(line => HeaderStart().IsMatch(line.Content));

    public override void Scan(CellSink?[] sinks, Action<RowPlace> onRow)
    {
        var rows = 0;
        var isGiven = new bool[sinks.Length];
        foreach (var (content, number) in Lines(text).SkipWhile(line => line.Number <= dataLine))
        {
            var isSkipped = SkippedLines.Contains(number);
            if (isSkipped && !options.KeepEmptyRows)
            {
                continue;
            }

            var place = new RowPlace(rows++, number);
            onRow(place);
            try
            {
                if (!isSkipped)
                {
                    ReadRow(new ArffLine(content, number), sinks, isGiven, place);
                }
            }
            catch (TableException) when (options.SkipBadRows)
            {
                SkippedLines.Add(number);
            }
        }
    }

    [GeneratedRegex(@"^\s*@(relation|attribute)(\s|$)", RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex HeaderStart();

    private static IEnumerable<(string Content, int Number)> Lines(TextFile text)
    {
        using var reader = text.Open();
        for (var number = 1; reader.ReadLine() is { } content; number++)
        {
            if (!new ArffLine(content, number).AtEnd)
            {
                yield return (content, number);
            }
        }
    }

    private void ReadRow(ArffLine line, CellSink?[] sinks, bool[] isGiven, RowPlace place)
    {
        if (line.Take('{'))
        {
            ReadSparse(ref line, sinks, isGiven, place);
        }
        else
        {
            ReadDense(ref line, sinks, place);
        }

        ReadEnd(ref line);
    }

    private void ReadDense(ref ArffLine line, CellSink?[] sinks, RowPlace place)
    {
        // Weka also takes spaces between values. A value may hold spaces only where commas do the separating.
        var hasCommas = line.HasCommaAhead || sinks.Length == 1;
        for (var column = 0; column < sinks.Length; column++)
        {
            if (column > 0 && !line.Take(',') && line.AtEnd)
            {
                throw line.Error($"the row has {column} values for {sinks.Length} attributes. Write ? for each missing value.");
            }

            var value = line.Value(mayHoldSpaces: hasCommas, out var isQuoted);
            if (sinks[column] is { } sink)
            {
                attributes[column].Send(value, isQuoted, sink, place);
            }
        }
    }

    private void ReadSparse(ref ArffLine line, CellSink?[] sinks, bool[] isGiven, RowPlace place)
    {
        Array.Clear(isGiven);
        while (!line.Take('}'))
        {
            if (line.AtEnd)
            {
                throw line.Error("the sparse row is not closed. End it with }.");
            }

            var index = line.Word();
            if (!int.TryParse(index, NumberStyles.None, CultureInfo.InvariantCulture, out var column)
                || column >= sinks.Length || isGiven[column])
            {
                throw line.Error(
                    $"{Names.Quote(index)} is no attribute's index. Use each of 0 to {sinks.Length - 1} at most once.");
            }

            var value = line.Value(mayHoldSpaces: true, out var isQuoted);
            if (value.IsEmpty && !isQuoted)
            {
                throw line.Error($"index {column} has no value. Write ? if it is missing.");
            }

            isGiven[column] = true;
            if (sinks[column] is { } sink)
            {
                attributes[column].Send(value, isQuoted, sink, place);
            }

            line.Take(',');
        }

        for (var column = 0; column < sinks.Length; column++)
        {
            if (!isGiven[column] && sinks[column] is { } sink)
            {
                attributes[column].SendOmitted(sink, place);
            }
        }
    }

    private void ReadEnd(ref ArffLine line)
    {
        line.Take(',');
        var isWeighted = line.Take('{');
        if ((isWeighted && (line.Word().IsEmpty || !line.Take('}'))) || !line.AtEnd)
        {
            throw line.Error(
                $"the row has more than {attributes.Count} values. Put values that hold commas or braces in quotes.");
        }

        if (isWeighted && !hasWeights)
        {
            hasWeights = true;
            notes.Add(new($"Rows have weights, first at line {line.Number}. The weights are not used.", IsWarning: true));
        }
    }
}
