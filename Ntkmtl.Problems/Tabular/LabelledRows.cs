using System.Globalization;
using Ntkmtl.Tables;
using Ntkmtl.Training;

namespace Ntkmtl.Problems.Tabular;

/// <summary>Some rows of a table, with a column for each target in which classes are numbered as in training.</summary>
internal sealed record LabelledRows(Table Table, IReadOnlyList<Column> Targets, int[] Rows)
{
    /// <summary>What the user should know of a file that was read for a trained model.</summary>
    public IReadOnlyList<TableNote> Warnings { get; init; } = [];

    /// <summary>Reads a later file's inputs and targets, and takes the rows that have a label.</summary>
    public static LabelledRows Read(
        string path,
        TableOptions given,
        TableOptions trained,
        IReadOnlyList<ColumnSpec> inputs,
        IReadOnlyList<TargetEncoding> targets)
    {
        Table table = LaterTable.Read(path, given, trained, [.. inputs, .. targets.Select(target => target.Spec)]);
        List<TableNote> warnings = [.. table.Notes.Where(note => note.IsWarning)];
        Column[] columns = [.. targets.Select(target => AsInTraining(table, target, warnings))];
        int[] rows = [.. Enumerable.Range(0, table.RowCount).Where(row => !columns.All(column => column.IsMissing(row)))];
        if (rows.Length == 0)
        {
            throw new InputException($"{path}: no row has a value of any target, so there is nothing to measure.");
        }

        return new LabelledRows(table, columns, rows)
        {
            Warnings = [.. warnings.Select(note => note with { Text = $"{path}: {note.Text}" })],
        };
    }

    /// <summary>The rows of the table at these places among <see cref="Rows"/>.</summary>
    public int[] At(ReadOnlySpan<int> places) => Array.ConvertAll(places.ToArray(), place => Rows[place]);

    private static string? AsNumber(string label) =>
        double.TryParse(label, NumberStyles.Float, CultureInfo.InvariantCulture, out double value)
            ? NumericColumn.Label(value)
            : null;

    /// <summary>A class that training never saw gets the number after the last.</summary>
    private static Column AsInTraining(Table table, TargetEncoding target, List<TableNote> warnings)
    {
        if (target.Kind is not (TargetKind.Binary or TargetKind.Classes))
        {
            return table[target.Name];
        }

        CategoricalColumn found = table[target.Name].AsCategories();

        // The first release read classes such as 00720 as numbers, and stored them as 720.
        bool wereNumbers = target.Column is null && target.Labels.All(label => AsNumber(label) == label);
        string Key(string label) => (wereNumbers ? AsNumber(label) : null)
            ?? (target.Spec.IsVerbatim ? Names.Tidy(label) : Tables.Cells.CategoryBuilder.MergedForm(label));
        var known = target.Labels.Index().DistinctBy(label => Key(label.Item))
            .ToDictionary(label => Key(label.Item), label => label.Index);
        int[] numbers = [.. found.Labels.Select(label => known.GetValueOrDefault(Key(label), target.Labels.Count))];
        if (found.Labels.Where((_, code) => numbers[code] == target.Labels.Count).ToList() is { Count: > 0 } unknown)
        {
            string fault = $"{Names.Quote(target.Name)} has labels that training did not have: {Names.List(unknown)}.";
            if (target.Kind == TargetKind.Binary)
            {
                throw new InputException($"{table.Path}: {fault} Write each as one of {Names.List(target.Labels)}.");
            }

            warnings.Add(new TableNote($"{fault} Those rows count as wrong answers.", IsWarning: true));
        }

        int[] codes = Array.ConvertAll(found.Codes.ToArray(), code => code < 0 ? code : numbers[code]);
        return new CategoricalColumn(found.Spec, codes, target.Labels);
    }
}
