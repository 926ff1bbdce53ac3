using Ntkmtl.Tables.Sources;

namespace Ntkmtl.Tables;

/// <summary>Reads CSV, ARFF, Parquet and Excel files into typed columns.</summary>
internal static class TableReader
{
    /// <summary>The path that stands for standard input, unless a file has that name.</summary>
    public const string StandardInput = "-";

    public static Table Read(string path, TableOptions options) => Read(path, options, TableLimits.Default);

    /// <param name="path">The file.</param>
    /// <param name="options">How to read it.</param>
    /// <param name="limits">How large it may be.</param>
    /// <param name="fallback">Options to try if the first fail. A pipe could not be opened a second time.</param>
    public static Table Read(string path, TableOptions options, TableLimits limits, TableOptions? fallback = null)
    {
        // Errors from inside the reader name the place and the remedy, and get the file's name here.
        try
        {
            using var file = TableFile.Open(path, limits);
            try
            {
                return Read(path, file, options, limits);
            }
            catch (TableException) when (fallback is not null)
            {
                return Read(path, file, fallback, limits);
            }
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

    private static Table Read(string path, TableFile file, TableOptions options, TableLimits limits)
    {
        var notes = new List<TableNote>();
        using var source = TableSource.Open(file, options, limits, notes);
        var names = ColumnPlan.UniqueNames(source.Columns, notes);
        var hasHeader = source.Columns.Any(column => column.Name is not null);
        var choice = new ColumnChoice(names, hasHeader, options);
        var (byPosition, lines) = new TablePasses(source, names, choice, options, limits).Run(notes);
        Column[] columns = [.. byPosition.Values];
        Column[] targets = [.. choice.Targets.Select(position => byPosition[position])];
        Column[] onlySplitting = [.. choice.OnlySplitting.Where(byPosition.ContainsKey).Select(position => byPosition[position])];

        Column? rowNames = null;
        if (options.Columns is null)
        {
            var mayNameRows = hasHeader && source.Columns[0].Name is null && !choice.NamedInputs.Contains(0)
                && !choice.Targets.Contains(0) && !choice.Numeric.Contains(0) && !choice.Categorical.Contains(0);
            var unnamed = mayNameRows && !options.FirstRules ? byPosition.GetValueOrDefault(0) : null;
            rowNames = unnamed is not null && IdColumns.NamesRows(unnamed) ? unnamed : null;
            var group = options.Group is null ? null : byPosition.GetValueOrDefault(choice.Find(options.Group));
            notes.AddRange(TableSummary.Describe([.. columns.Where(column => column != rowNames)]));
            notes.AddRange(IdColumns.Describe([.. columns.Except(targets).Except(onlySplitting)], unnamed, rowNames, group));
        }

        return new Table(path, columns, lines, source.LineWord, [.. notes.DistinctBy(note => note.Text.ToString())])
        {
            Targets = targets,
            Splitting = [.. choice.Splitting.Where(byPosition.ContainsKey).Select(position => byPosition[position])],
            OnlySplitting = onlySplitting,
            Kept = choice.Kept.Count == 0 ? [] : ReadAsWritten(source, names, choice, options, limits),
            RowNames = rowNames,
            SecondHeader = (source as GridSource)?.SecondHeader ?? [],
            SkippedLines = source.SkippedLines,
        };
    }

    // In passes of their own, since a column may be an input as well. The same source gives the same rows.
    private static CategoricalColumn[] ReadAsWritten(
        TableSource source, List<string> names, ColumnChoice choice, TableOptions options, TableLimits limits)
    {
        ColumnSpec AsWritten(int position) => new(names[position], ColumnKind.Categorical) { IsVerbatim = true };
        var asWritten = options with { Columns = [.. choice.Kept.Select(AsWritten)], Missing = [] };
        var passes = new TablePasses(source, names, choice, asWritten, limits with { Categories = int.MaxValue });
        return [.. passes.Run(notes: []).Columns.Values.Cast<CategoricalColumn>()];
    }
}
