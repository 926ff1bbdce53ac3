namespace Ntkmtl.Tables;

/// <summary>The typed columns of one file.</summary>
internal sealed class Table(
    string path, IReadOnlyList<Column> columns, int[] sourceLines, string lineWord, IReadOnlyList<TableNote> notes)
{
    private readonly NameIndex index = new([.. columns.Select(column => column.Name)]);

    public string Path => path;

    public int RowCount => sourceLines.Length;

    public IReadOnlyList<Column> Columns => columns;

    public IReadOnlyList<TableNote> Notes => notes;

    /// <summary>The columns that <see cref="TableOptions.Targets"/> names, in that order.</summary>
    public IReadOnlyList<Column> Targets { get; init; } = [];

    /// <summary>The columns that <see cref="TableOptions.Splitting"/> names, in that order.</summary>
    public IReadOnlyList<Column> Splitting { get; init; } = [];

    /// <summary>Those of <see cref="Splitting"/> that would not have been read otherwise.</summary>
    public IReadOnlyList<Column> OnlySplitting { get; init; } = [];

    /// <summary>The columns that <see cref="TableOptions.Keep"/> names, with their cells as written.</summary>
    public IReadOnlyList<CategoricalColumn> Kept { get; init; } = [];

    /// <summary>The column that only names the rows, as R and pandas write one, if there is one.</summary>
    public Column? RowNames { get; init; }

    /// <summary>The cells of a second header that was left out.</summary>
    public IReadOnlyList<string> SecondHeader { get; init; } = [];

    /// <summary>The lines of bad rows. With <see cref="TableOptions.KeepEmptyRows"/> they stay as rows without values.</summary>
    public IReadOnlySet<int> SkippedLines { get; init; } = new HashSet<int>();

    /// <summary>The column of this name, whatever its spaces and letter case, or an error that lists near names.</summary>
    public Column this[string name]
    {
        get
        {
            if (Find(name) is { } found)
            {
                return found;
            }

            throw new TableException($"{path}: {Names.NoSuchColumn(name, [.. columns.Select(column => column.Name)])}");
        }
    }

    public Column? Find(string name) => index.Find(name) is >= 0 and var position ? columns[position] : null;

    /// <summary>The line or sheet row of the file, counted from 1, where a row of the table starts.</summary>
    public int SourceLine(int row) => sourceLines[row];

    /// <summary>A row's place for messages: "line 12" or "row 12".</summary>
    public string Place(int row) => $"{lineWord} {sourceLines[row]}";
}
