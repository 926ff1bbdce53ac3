using System.Runtime.InteropServices;
using System.Security.Cryptography;
using System.Text.Json;
using Ntkmtl.Problems.Pictures;
using Ntkmtl.Tables;
using Ntkmtl.Training;

namespace Ntkmtl.Problems.Tabular;

/// <summary>A target: a <see cref="NumericColumn"/> for regression and otherwise a <see cref="CategoricalColumn"/>.</summary>
internal sealed record TableTarget(Column Column, TargetKind Kind)
{
    /// <summary>Whether the column holds the paths of masks or maps.</summary>
    public bool HasPixels => Kind is TargetKind.Mask or TargetKind.Map;
}

/// <summary>A table sorted into inputs and targets. It is read once, and split anew for each seed.</summary>
internal sealed class TableData
{
    private const int FewestRows = 10;

    private readonly IReadOnlyList<TableNote> targetNotes;

    private TableData(TableRequest request, Table table, PictureColumns pictures)
    {
        Pictures = pictures;
        (Request, Table) = (request with { Reading = request.Reading with { SecondHeader = table.SecondHeader } }, table);
        var choice = new TargetChoice(request, table, pictures);
        (Targets, targetNotes) = (choice.Targets, choice.Notes);
        Column[] columns = [.. Targets.Select(target => table[target.Column.Name])];
        Group = request.Group is null ? null : table[request.Group];
        IReadOnlyList<Column> onlySplitting = request.SplitColumn is null ? table.OnlySplitting : table.Splitting;
        IEnumerable<Column> others = table.Columns.Except(table.Targets).Except(onlySplitting);
        others = others.Where(column => column != Group && (column != table.RowNames || pictures.Found.Contains(column)));
        Photos = pictures.PhotosAmong([.. others], Targets);
        Inputs = [.. others.Except(Photos)];
        Rows = [.. Enumerable.Range(0, table.RowCount).Where(row => !columns.All(column => column.IsMissing(row)))];
        if (Inputs.Count + Photos.Count == 0)
        {
            throw Bad($"no column is left as an input. Name fewer in {ProblemSetting.Targets} or {TableSetting.Ignore}.");
        }

        if (Rows.Length < FewestRows)
        {
            throw Bad($"only {Rows.Length} rows have a target, and training, validation and test need at least {FewestRows}.");
        }

        TestFile = request.TestPath is null ? null : ReadTest(request.TestPath);
        Column[] splitting = [.. Group is null ? [] : new[] { Group }, .. table.Splitting];
        Digest = Hash([.. Inputs, .. columns, .. splitting, .. TestFile?.Table.Columns ?? []]);
    }

    public TableRequest Request { get; }

    public Table Table { get; }

    /// <summary>The inputs that are no pictures.</summary>
    public IReadOnlyList<Column> Inputs { get; }

    /// <summary>The inputs that hold the paths of pictures.</summary>
    public IReadOnlyList<Column> Photos { get; }

    public PictureColumns Pictures { get; }

    public IReadOnlyList<TableTarget> Targets { get; }

    public Column? Group { get; }

    /// <summary>The rows that have at least one label.</summary>
    public int[] Rows { get; }

    /// <summary>The rows of the user's own test file, if there is one.</summary>
    public LabelledRows? TestFile { get; }

    /// <summary>
    /// Of the values as they were read, so that a file may be moved or saved in another format between resumes.
    /// </summary>
    public string Digest { get; }

    /// <summary>The reader's notes, and the warnings that rest on knowing the targets.</summary>
    public IEnumerable<TableNote> Notes()
    {
        Column[] paths = [.. Photos, .. Targets.Where(target => target.HasPixels).Select(target => Table[target.Column.Name])];
        IEnumerable<TableNote> ofReader = Pictures.Notes(paths, Inputs, Group);
        return [.. ofReader, .. targetNotes, .. Giveaways.Describe(this), .. TestFile?.Warnings ?? []];
    }

    /// <summary>Some rows of the table, with its targets.</summary>
    public LabelledRows Select(int[] rows) => new(Table, [.. Targets.Select(target => target.Column)], rows);

    public static TableData Read(TableRequest request)
    {
        Table table = TableReader.Read(request.Path, request.FullReading());
        var pictures = new PictureColumns(table, request.Reading.Categorical);
        if (pictures.WithMergedPaths() is not [_, ..] merged)
        {
            return new TableData(request, table, pictures);
        }

        return Read(request with { Reading = request.Reading with { Verbatim = [.. request.Reading.Verbatim, .. merged] } });
    }

    public InputException Bad(Message fault) => new($"{Request.Path}: {fault}");

    private LabelledRows ReadTest(string path)
    {
        TargetEncoding[] targets = [.. Targets.Select(target => TargetEncoding.Of(target, Scaling.None))];
        TableOptions given = new() { Decimal = Request.Reading.Decimal, DateOrder = Request.Reading.DateOrder };
        ColumnSpec[] inputs = [.. Photos.Select(PictureColumns.Spec), .. Inputs.Select(column => column.Spec)];
        return LabelledRows.Read(path, given, Request.Reading, inputs, targets);
    }

    private static string Hash(IEnumerable<Column> columns)
    {
        using var hash = IncrementalHash.CreateHash(HashAlgorithmName.SHA256);
        double[] buffer = new double[4096];
        foreach (Column column in columns)
        {
            var categories = column as CategoricalColumn;
            hash.AppendData(JsonSerializer.SerializeToUtf8Bytes<string[]>([column.Name, .. categories?.Labels ?? []]));
            hash.AppendData(MemoryMarshal.AsBytes(categories is null ? [] : categories.Codes));
            for (int start = 0; column is NumericColumn numbers && start < column.Count; start += buffer.Length)
            {
                Span<double> values = buffer.AsSpan(0, Math.Min(buffer.Length, column.Count - start));
                for (int i = 0; i < values.Length; i++)
                {
                    // NaN has many bit patterns, and no cell is infinite.
                    values[i] = numbers[start + i] is var value && double.IsNaN(value) ? double.PositiveInfinity : value;
                }

                hash.AppendData(MemoryMarshal.AsBytes(values));
            }
        }

        return Convert.ToHexStringLower(hash.GetHashAndReset());
    }
}
