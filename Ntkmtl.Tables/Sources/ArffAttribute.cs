using System.Globalization;
using Ntkmtl.Tables.Cells;

namespace Ntkmtl.Tables.Sources;

/// <summary>One @attribute of an ARFF file, which knows how to read its values.</summary>
internal sealed class ArffAttribute
{
    private readonly HashSet<string> declared = new(StringComparer.OrdinalIgnoreCase);
    private readonly string? firstDeclared;
    private readonly string? dateFormat;

    public ArffAttribute(ref ArffLine line)
    {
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
                dateFormat = ToDotNetFormat(line.Value(mayHoldSpaces: true, out _).ToString());
            }
        }

        Column = SourceColumn.Named(name, kind);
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
        else if (dateFormat is not null && ParseDate(value) is { } date)
        {
            sink.Add(date, place);
        }
        else
        {
            sink.AddText(value, place);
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
            sink.Add(DateTime.UnixEpoch, place);
        }
    }

    // Java's patterns are those of .NET but for a few letters.
    private static string ToDotNetFormat(string java) => string.Join('\'', java.Split('\'').Select((part, i) => i % 2 == 1
        ? part
        : part.Replace('S', 'f').Replace('E', 'd').Replace("a", "tt").Replace("XXX", "K").Replace('X', 'K').Replace('Z', 'K')));

    private DateTime? ParseDate(ReadOnlySpan<char> value)
    {
        try
        {
            const DateTimeStyles AsUtc = DateTimeStyles.AssumeUniversal | DateTimeStyles.AdjustToUniversal;
            return DateTime.TryParseExact(value, dateFormat, CultureInfo.InvariantCulture, AsUtc, out var date) ? date : null;
        }
        catch (FormatException)
        {
            return null;
        }
    }
}
