using Ntkmtl.Tables.Cells;

namespace Ntkmtl.Tables.Sources;

/// <summary>One @attribute of an ARFF file, which knows how to read its values.</summary>
internal sealed class ArffAttribute
{
    private readonly HashSet<string> declared = [];
    private readonly string? firstDeclared;
    private readonly JavaDatePattern? datePattern;
    private readonly bool firstRules;

    public ArffAttribute(ref ArffLine line, bool firstRules)
    {
        this.firstRules = firstRules;
        var name = line.Word().ToString();
        ColumnKind kind;
        if (line.Take('{'))
        {
            kind = ColumnKind.Categorical;
            while (!line.Take('}'))
            {
                var value = Names.Trim(line.Value(mayHoldSpaces: true, out var isQuoted)).ToString();
                if (line.AtEnd || (value.Length == 0 && !isQuoted))
                {
                    throw line.Error($"the values of {Names.Quote(name)} are not a list. Write them as {{a, b, c}} on one line.");
                }

                declared.Add(value);
                firstDeclared ??= value;
                line.Take(',');
            }
        }
        else
        {
            var type = line.Word().ToString();
            kind = type.ToLowerInvariant() switch
            {
                "numeric" or "real" or "integer" => ColumnKind.Numeric,
                "string" => ColumnKind.Categorical,
                "date" => ColumnKind.Date,
                _ => throw line.Error($"attribute {Names.Quote(name)} has the type {Names.Quote(type)}. "
                    + "Use numeric, string, date or {a, b}, and put a name with spaces in quotes."),
            };
            if (kind == ColumnKind.Date && !line.AtEnd)
            {
                datePattern = new JavaDatePattern(line.Value(mayHoldSpaces: true, out _).ToString());
                kind = datePattern.IsTimeOnly && !firstRules ? ColumnKind.Time : kind;
            }
        }

        var isVerbatim = !firstRules && declared.DistinctBy(CategoryBuilder.MergedForm).Count() < declared.Count;
        declared = isVerbatim ? declared : new(declared, StringComparer.OrdinalIgnoreCase);
        Column = SourceColumn.Named(name, kind) with { IsVerbatim = isVerbatim };
    }

    public SourceColumn Column { get; }

    public void Send(ReadOnlySpan<char> value, bool isQuoted, CellSink sink, RowPlace place)
    {
        value = Names.Trim(value);
        if (value.IsEmpty || (value is "?" && !isQuoted))
        {
            return;
        }

        if (firstDeclared is not null)
        {
            if (!declared.GetAlternateLookup<ReadOnlySpan<char>>().Contains(value))
            {
                throw new TableException($"line {place.Line}, column {Names.Quote(Column.Name)}: {Names.Quote(value)} "
                    + "is not among the declared values. Correct it, or add it to the @attribute line.");
            }

            sink.AddDeclared(value, place);
        }
        else if (datePattern is not null)
        {
            SendDate(value, datePattern, sink, place);
        }
        else
        {
            sink.AddText(value, place, isTyped: true);
        }
    }

    /// <summary>A value that a sparse row leaves out is not missing: it is 0, or the first declared value.</summary>
    public void SendOmitted(CellSink sink, RowPlace place)
    {
        if (firstDeclared is not null)
        {
            sink.AddDeclared(firstDeclared, place);
        }
        else if (Column.Kind == ColumnKind.Numeric)
        {
            sink.AddNumber(0, place);
        }
        else if (Column.Kind == ColumnKind.Date)
        {
            sink.AddDate(0, place);
        }
        else if (Column.Kind == ColumnKind.Time)
        {
            sink.AddTime(0, place);
        }
    }

    private void SendDate(ReadOnlySpan<char> value, JavaDatePattern pattern, CellSink sink, RowPlace place)
    {
        if ((firstRules ? pattern.ReadByFirstRules(value) : pattern.Read(value)) is { } date)
        {
            sink.Add(Column.Kind == ColumnKind.Time ? date.TimeOfDay : date, place);
            return;
        }

        // Read as any text, 01/13/2024 would pass for a date although the pattern puts the day first.
        var asText = DateText.Read(value);
        if (!firstRules && asText.IsDate && asText != DateText.Always(asText.Dmy))
        {
            throw new TableException($"line {place.Line}, column {Names.Quote(Column.Name)}: {Names.Quote(value)} "
                + "does not fit the declared pattern. Correct it, or the @attribute line.");
        }

        sink.AddText(value, place);
    }
}
