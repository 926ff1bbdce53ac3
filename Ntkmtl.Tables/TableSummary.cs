namespace Ntkmtl.Tables;

/// <summary>The notes that describe the finished columns.</summary>
internal static class TableSummary
{
    public static IEnumerable<TableNote> Describe(IReadOnlyList<Column> columns)
    {
        var extents = columns.ToDictionary(column => column, ColumnExtent.Of);
        List<string> NamesOf(Func<Column, bool> test) => [.. columns.Where(test).Select(column => column.Name)];

        if (NamesOf(column => column.Kind == ColumnKind.Categorical) is { Count: > 0 } categorical)
        {
            yield return new($"Read as categories: {Names.List(categorical)}.");
        }

        if (NamesOf(column => extents[column].Gaps > 0) is { Count: > 0 } gappy)
        {
            yield return new($"Some values are missing in {Names.List(gappy)}.");
        }

        if (NamesOf(column => extents[column].Gaps == column.Count) is { Count: > 0 } empty)
        {
            yield return TableNote.Warning(empty, $"There are no values in {Names.List(empty)}.");
        }

        var texts = columns.OfType<CategoricalColumn>().ToList();
        if (texts.Find(column => column.DroppedWord is not null) is { } withWord)
        {
            var names = Names.List(NamesOf(column => column is CategoricalColumn { DroppedWord: not null }));
            yield return new($"{Names.Quote(withWord.DroppedWord)} counts as missing in {names}. "
                + $"Where it is a label, name the column in {TableSetting.Verbatim}.");
        }

        if (texts.Find(column => column.Merged is not null) is { } withMerge)
        {
            var names = NamesOf(column => column is CategoricalColumn { Merged: not null });
            yield return TableNote.Warning(
                names,
                $"Spellings such as {withMerge.Merged} count as one category in {Names.List(names)}. "
                + $"To keep them apart, name the column in {TableSetting.Verbatim}.");
        }

        if (Sentinels.Describe(columns.Select(column => (column, extents[column]))) is { } sentinels)
        {
            yield return sentinels;
        }
    }
}
