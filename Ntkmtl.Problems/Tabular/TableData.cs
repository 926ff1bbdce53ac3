using System.Runtime.InteropServices;
using System.Security.Cryptography;
using System.Text.Json;
using Ntkmtl.Tables;
using Ntkmtl.Training;

namespace Ntkmtl.Problems.Tabular;

/// <summary>What the user asks of a table.</summary>
internal sealed record TableRequest(string Path, IReadOnlyList<string> Targets)
{
    public TableOptions Reading { get; init; } = new();

    /// <summary>The kinds of some targets, in place of those inferred.</summary>
    public IReadOnlyList<(string Target, TargetKind Kind)> Kinds { get; init; } = [];

    /// <summary>A column whose equal values must not be spread over the splits. It is no input.</summary>
    public string? Group { get; init; }

    public bool RawTargets { get; init; }

    public int Width { get; init; } = 128;

    public int Depth { get; init; } = 3;

    /// <summary>The number of experts of an MMoE, or null for one plain network.</summary>
    public int? Experts { get; init; }
}

/// <summary>A target: a <see cref="NumericColumn"/> for regression and otherwise a <see cref="CategoricalColumn"/>.</summary>
internal sealed record TableTarget(Column Column, TargetKind Kind);

/// <summary>A table sorted into inputs and targets. It is read once, and split anew for each seed.</summary>
internal sealed class TableData
{
    private const int FewestRows = 10;
    private const int MostClasses = 10_000;

    private TableData(TableRequest request, Table table)
    {
        (Request, Table) = (request, table);
        Column[] columns = [.. request.Targets.Select(name => table[name])];
        if (columns.CountBy(column => column.Name).FirstOrDefault(count => count.Value > 1).Key is { } twice)
        {
            throw Bad($"{ProblemSetting.Targets} names {Names.Quote(twice)} twice. Give it once.");
        }

        if (request.Kinds.FirstOrDefault(kind => !columns.Contains(table[kind.Target])).Target is { } stranger)
        {
            throw Bad(
                $"{ProblemSetting.Kinds} names {Names.Quote(stranger)}, which is not a target. " +
                $"Add it to {ProblemSetting.Targets}.");
        }

        Targets = [.. columns.Select(Classify)];
        Group = request.Group is null ? null : table[request.Group];
        Inputs = [.. table.Columns.Except(columns).Where(column => column != Group)];
        Rows = [.. Enumerable.Range(0, table.RowCount).Where(row => !columns.All(column => column.IsMissing(row)))];
        if (Inputs.Count == 0)
        {
            throw Bad($"no column is left as an input. Name fewer in {ProblemSetting.Targets} or {TableSetting.Ignore}.");
        }

        if (Rows.Length < FewestRows)
        {
            throw Bad($"only {Rows.Length} rows have a target, and training, validation and test need at least {FewestRows}.");
        }

        Digest = Hash([.. Inputs, .. columns, .. Group is null ? [] : new[] { Group }]);
    }

    public TableRequest Request { get; }

    public Table Table { get; }

    public IReadOnlyList<Column> Inputs { get; }

    public IReadOnlyList<TableTarget> Targets { get; }

    public Column? Group { get; }

    /// <summary>The rows that have at least one label.</summary>
    public int[] Rows { get; }

    /// <summary>
    /// Of the values as they were read, so that a file may be moved or saved in another format between resumes.
    /// </summary>
    public string Digest { get; }

    /// <summary>The reader's notes, without its advice to ignore an id that is the group and so no input.</summary>
    public IEnumerable<TableNote> Notes()
    {
        foreach (TableNote note in Table.Notes)
        {
            if (note is not IdWarning ids)
            {
                yield return note;
            }
            else if (ids.Columns.Where(name => name != Group?.Name).ToArray() is { Length: > 0 } others)
            {
                yield return new IdWarning(others);
            }
        }
    }

    public static TableData Read(TableRequest request)
    {
        var ignored = request.Reading.Ignore.Select(Names.Normalize).ToHashSet();
        if (request.Targets.FirstOrDefault(target => ignored.Contains(Names.Normalize(target))) is { } both)
        {
            throw new InputException(
                $"{request.Path}: {Names.Quote(both)} is in both {ProblemSetting.Targets} and {TableSetting.Ignore}. " +
                $"Take it out of one.");
        }

        return new TableData(request, TableReader.Read(request.Path, request.Reading));
    }

    public InputException Bad(Message fault) => new($"{Request.Path}: {fault}");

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

    private TableTarget Classify(Column column)
    {
        string name = $"the target {Names.Quote(column.Name)}";
        int? few = column is NumericColumn numbers ? numbers.DistinctValues(2)?.Length : column.AsCategories().Labels.Count;
        if (few < 2)
        {
            string values = few == 0 ? "no values" : "only one value";
            throw Bad($"{name} has {values}, so there is nothing to learn. Take it out of {ProblemSetting.Targets}.");
        }

        TargetKind kind = GivenKind(column) ?? InferKind(column, hasTwoValues: few == 2);
        if (kind == TargetKind.Regression)
        {
            if (column is not NumericColumn)
            {
                throw Bad($"{name} holds text, so it cannot be a regression. Read it as numbers with {TableSetting.Numeric}.");
            }

            return new TableTarget(column, kind);
        }

        if (kind == TargetKind.Binary && few != 2)
        {
            throw Bad($"{name} has more than two values, so it cannot be binary. Make its {ProblemSetting.Kinds} classes.");
        }

        CategoricalColumn classes = column.AsCategories();
        if (classes.Labels.Count > MostClasses)
        {
            throw Bad($"{name} has more than {MostClasses} classes. Merge the rare ones, or make it a regression.");
        }

        return new TableTarget(classes, kind);
    }

    private TargetKind? GivenKind(Column column) =>
        Request.Kinds.Where(given => Table[given.Target] == column).Select(given => (TargetKind?)given.Kind).LastOrDefault();

    private static TargetKind InferKind(Column column, bool hasTwoValues) => column switch
    {
        { Kind: ColumnKind.Date } => TargetKind.Regression,
        _ when hasTwoValues => TargetKind.Binary,
        NumericColumn => TargetKind.Regression,
        _ => TargetKind.Classes,
    };
}
