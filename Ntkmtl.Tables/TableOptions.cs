using System.Text.Json.Serialization;

namespace Ntkmtl.Tables;

/// <summary>Settles what a file leaves open. Whatever is unset is inferred. Compare two of these by their JSON.</summary>
internal sealed record TableOptions
{
    /// <summary>One character, or tab, space, comma, semicolon or pipe.</summary>
    public string? Separator { get; init; }

    /// <summary>A name such as utf-8 or windows-1252.</summary>
    public string? Encoding { get; init; }

    /// <summary>The mark before the fraction of a number.</summary>
    public DecimalMark? Decimal { get; init; }

    /// <summary>The order of day, month and year in a date.</summary>
    public DateOrder? DateOrder { get; init; }

    /// <summary>The line or sheet row that names the columns, counted from 1.</summary>
    public int? HeaderLine { get; init; }

    /// <summary>The columns are named column1, column2 and so on.</summary>
    public bool NoHeader { get; init; }

    /// <summary>A sheet's name, or its position counted from 1.</summary>
    public string? Sheet { get; init; }

    /// <summary>More spellings of a missing value.</summary>
    public IReadOnlyList<string> Missing { get; init; } = [];

    /// <summary>Columns to read as categories.</summary>
    public IReadOnlyList<string> Categorical { get; init; } = [];

    /// <summary>Columns to read as numbers. Their other cells count as missing, with a warning.</summary>
    public IReadOnlyList<string> Numeric { get; init; } = [];

    /// <summary>Columns that are never interpreted and are absent from the table.</summary>
    public IReadOnlyList<string> Ignore { get; init; } = [];

    /// <summary>Columns of labels to take as written: letter case counts, and NA is a label.</summary>
    public IReadOnlyList<string> Verbatim { get; init; } = [];

    /// <summary>Leave out and count the rows that have too few or too many values, or a cell that misfits its column.</summary>
    public bool SkipBadRows { get; init; }

    /// <summary>The columns to predict, which also tell which line is the header.</summary>
    [JsonIgnore]
    public IReadOnlyList<string> Targets { get; init; } = [];

    /// <summary>If there are any, only these columns, the targets and the group are read.</summary>
    [JsonIgnore]
    public IReadOnlyList<string> Inputs { get; init; } = [];

    /// <summary>The column that says which rows belong together.</summary>
    [JsonIgnore]
    public string? Group { get; init; }

    /// <summary>Columns that settle the split. They are read even where the other options leave them out.</summary>
    [JsonIgnore]
    public IReadOnlyList<string> Splitting { get; init; } = [];

    /// <summary>For prediction: columns to read as written too, into <see cref="Table.Kept"/>.</summary>
    [JsonIgnore]
    public IReadOnlyList<string> Keep { get; init; } = [];

    /// <summary>Columns of classes, whose labels keep their spelling even if they are numbers.</summary>
    [JsonIgnore]
    public IReadOnlyList<string> Classes { get; init; } = [];

    /// <summary>Gives each cell the meaning that it had in the first release, for a model that was trained then.</summary>
    public bool FirstRules { get; init; }

    /// <summary>For prediction: the cells of the training file's second header, which a later file may have too.</summary>
    public IReadOnlyList<string> SecondHeader { get; init; } = [];

    /// <summary>
    /// For prediction: read just these columns, in this order and as these kinds (see <see cref="Column.Spec"/>).
    /// <see cref="Categorical"/>, <see cref="Numeric"/> and <see cref="Ignore"/> may then name columns that the file lacks.
    /// </summary>
    public IReadOnlyList<ColumnSpec>? Columns { get; init; }

    /// <summary>For prediction: keep rows whose cells are all empty. A blank line is a row only in a one-column file.</summary>
    public bool KeepEmptyRows { get; init; }
}

/// <summary>
/// How a column was read. The decimal mark and date order apply to a later file only where that file is ambiguous.
/// The storage carries over, so that a row gives the same numbers whatever rows stand beside it.
/// </summary>
internal sealed record ColumnSpec(
    string Name, ColumnKind Kind, DecimalMark? Decimal = null, DateOrder? DateOrder = null, bool? Float64 = null)
{
    /// <summary>Such as kg or %. A later file is held to it.</summary>
    public string? Unit { get; init; }

    /// <summary>Whether labels that differ only in letter case stay apart.</summary>
    public bool IsVerbatim { get; init; }

    /// <summary>Labels such as NA, which a later text file would otherwise give as missing.</summary>
    public IReadOnlyList<string>? KeptWords { get; init; }

    /// <summary>Equal for two labels of this column that mean the same.</summary>
    public string KeyOf(string label) => IsVerbatim ? Names.Tidy(label) : Names.Normalize(label);
}

[JsonConverter(typeof(JsonStringEnumConverter<ColumnKind>))]
internal enum ColumnKind
{
    Numeric,
    Categorical,
    Date,

    /// <summary>A time of day or a duration, in hours.</summary>
    Time,
}

[JsonConverter(typeof(JsonStringEnumConverter<DecimalMark>))]
internal enum DecimalMark
{
    Point,
    Comma,
}

[JsonConverter(typeof(JsonStringEnumConverter<DateOrder>))]
internal enum DateOrder
{
    Dmy,
    Mdy,
    Ymd,
}
