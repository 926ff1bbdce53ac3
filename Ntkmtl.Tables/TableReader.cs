using Ntkmtl.Tables.Cells;
using Ntkmtl.Tables.Sources;

namespace Ntkmtl.Tables;

/// <summary>
/// Reads CSV, ARFF, Parquet and Excel files into typed columns. The first pass looks at every cell and stores none, so each
/// decision rests on the whole file. The second fills arrays of the final size, so nothing is ever held twice.
/// </summary>
internal static class TableReader
{
    public static Table Read(string path, TableOptions options) => Read(path, options, TableLimits.Default);

    public static Table Read(string path, TableOptions options, TableLimits limits)
    {
        // Errors from inside the reader name the place and the remedy, and get the file's name here.
        try
        {
            using var file = TableFile.Open(path, limits);
            var notes = new List<TableNote>();
            return Read(path, TableSource.Open(file, options, limits, notes), options, limits, notes);
        }
        catch (TableException error)
        {
            throw new TableException($"{path}: {error.Text}", error.InnerException);
        }
        catch (InvalidDataException error)
        {
            throw new TableException($"{path}: the packed data is damaged or cut short. Copy or download the file again.", error);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new TableException($"{path}: the file cannot be read. {Names.Tidy(error.Message)}", error);
        }
        catch (OutOfMemoryException error)
        {
            throw new TableException(
                $"{path}: memory ran out. Use fewer rows, leave columns of free text or ids out with {TableSetting.Ignore}, "
                + $"or allow the process more memory.",
                error);
        }
    }

    private static Table Read(string path, TableSource source, TableOptions options, TableLimits limits, List<TableNote> notes)
    {
        var missing = new MissingValues(options.Missing);
        var plans = ColumnPlan.For(source, options, missing, notes);
        var rows = Survey(source, plans, limits);
        plans.RemoveAll(plan => plan is { IsDroppedIfEmpty: true, Kind: null, Profile.IsEmpty: true });

        var inference = new ColumnInference(plans, source, options, notes);
        var specs = plans.ConvertAll(inference.Decide);
        if (options.Decimal is null && specs.Any(spec => spec.Decimal == DecimalMark.Comma))
        {
            notes.Add(new("Numbers are read with a decimal comma."));
        }

        limits.CheckMemory(rows, specs.Sum(spec => spec.Float64 == true ? 2 : 1));
        var builders = specs.Select<ColumnSpec, ColumnBuilder>((spec, i) => spec.Kind == ColumnKind.Categorical
            ? new CategoryBuilder(spec, rows, missing, limits.Categories)
            : new NumericBuilder(spec, plans[i].Profile.Unit, rows, missing)).ToList();
        var lines = Fill(source, plans, builders, rows);
        var columns = builders.ConvertAll(builder => builder.Build(notes));
        notes.AddRange(TableSummary.Describe(columns).Where(note => options.Columns is null || !note.IsWarning));
        return new Table(path, columns, lines, source.LineWord, [.. notes.DistinctBy(note => note.Text.ToString())]);
    }

    private static int Survey(TableSource source, List<ColumnPlan> plans, TableLimits limits)
    {
        void CheckSize(long rows)
        {
            limits.CheckRows(rows, source.Columns.Count);
            limits.CheckMemory(rows, plans.Count);
        }

        CheckSize(source.DeclaredRows);
        var sinks = new CellSink?[source.Columns.Count];
        plans.ForEach(plan => sinks[plan.Position] = plan.Kind == ColumnKind.Categorical ? null : plan.Profile);
        var rows = 0;
        source.Scan(sinks, _ => CheckSize(++rows));
        if (rows == 0)
        {
            throw new TableException("the table has no rows of data. Check the export that made it.");
        }

        return rows;
    }

    private static int[] Fill(TableSource source, List<ColumnPlan> plans, List<ColumnBuilder> builders, int rows)
    {
        static TableException Changed() => new("the file changed while it was read. Try again once it is written.");

        var sinks = new CellSink?[source.Columns.Count];
        foreach (var (plan, builder) in plans.Zip(builders))
        {
            sinks[plan.Position] = builder;
        }

        var (lines, filled) = (new int[rows], 0);
        source.Scan(sinks, place =>
        {
            if (filled == rows)
            {
                throw Changed();
            }

            lines[filled++] = place.Line;
        });
        if (filled < rows)
        {
            throw Changed();
        }

        return lines;
    }
}
