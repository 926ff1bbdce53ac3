using System.CommandLine;
using System.Globalization;
using Ntkmtl.Cli.Output;
using Ntkmtl.Problems.Pictures;
using Ntkmtl.Problems.Tabular;
using Ntkmtl.Tables;

namespace Ntkmtl.Cli.Commands;

internal static class InspectCommand
{
    private const int ShownLabels = 3;

    public static Command Create(Terminal terminal)
    {
        var data = new Argument<string>("DATA") { Description = "A table (CSV, ARFF, Parquet, xlsx); - for standard input." };
        var (columns, reading) = (new ColumnFlags(), new ReadingFlags());
        var command = new Command("inspect", "Print each column of a table with its kind, gaps, range and warnings.") { data };
        Array.ForEach([columns.Targets, .. columns.Others, .. reading.All], command.Add);
        command.SetAction(parsed =>
        {
            TableRequest request = columns.Read(parsed, parsed.GetRequiredValue(data), reading);
            TableData? sorted = request.Targets.Count > 0 ? TableData.Read(request) : null;
            Table table = sorted?.Table ?? TableReader.Read(request.Path, request.FullReading());
            PictureColumns pictures = sorted?.Pictures ?? new PictureColumns(table, request.Reading.Categorical);
            Print(terminal, table, pictures, [.. sorted?.Notes() ?? pictures.Notes(pictures.Found, table.Columns, group: null)]);
        });
        return command;
    }

    private static void Print(Terminal terminal, Table table, PictureColumns pictures, List<TableNote> notes)
    {
        notes.FindAll(note => !note.IsWarning).ForEach(terminal.Note);
        List<TableNote> warnings = notes.FindAll(note => note.IsWarning);
        ILookup<string, int> numbers = warnings
            .SelectMany((warning, index) => warning.Columns.Distinct().Select(name => (Name: name, Number: index + 1)))
            .ToLookup(each => each.Name, each => each.Number);
        string[] Row(Column column)
        {
            var extent = ColumnExtent.Of(column);
            string gaps = extent.Gaps.ToString(CultureInfo.InvariantCulture);
            string kind = pictures.Found.Contains(column) ? "picture" : Kind(column);
            return [column.Name, kind, gaps, Range(column, extent), string.Join(", ", numbers[column.Name])];
        }

        terminal.Line($"Rows: {table.RowCount}. Columns: {table.Columns.Count}.");
        terminal.Table(["Column", "Kind", "Gaps", "Range", "Warnings"], table.Columns.Select(Row), textColumns: 5);
        foreach (var (index, warning) in warnings.Index())
        {
            terminal.Line($"warning {index + 1}: {warning.Text.ToString(TableFlagNames.Of)}");
        }
    }

    private static string Kind(Column column) => column.Kind switch
    {
        ColumnKind.Numeric => column.Spec.Unit is { } unit ? $"number ({unit})" : "number",
        ColumnKind.Date => "date",
        ColumnKind.Time => "time",
        _ => "category",
    };

    private static string Range(Column column, ColumnExtent extent)
    {
        if (extent.Gaps == column.Count)
        {
            return "";
        }

        if (column is NumericColumn values)
        {
            return $"{values.Show(extent.Low.Value)} to {values.Show(extent.High.Value)}";
        }

        IReadOnlyList<string> labels = column.AsCategories().Labels;
        string first = string.Join(", ", labels.Take(ShownLabels).Select(label => Names.Quote(label)));
        return labels.Count > ShownLabels ? $"{first} and {labels.Count - ShownLabels} more" : first;
    }
}
