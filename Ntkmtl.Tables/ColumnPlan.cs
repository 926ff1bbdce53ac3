using Ntkmtl.Tables.Cells;
using Ntkmtl.Tables.Sources;

namespace Ntkmtl.Tables;

/// <summary>A column to read, with what the file, the options and an earlier reading say about it.</summary>
internal sealed class ColumnPlan
{
    public required int Position { get; init; }

    public required string Name { get; init; }

    public required ColumnProfile Profile { get; init; }

    /// <summary>Null where the cells decide.</summary>
    public ColumnKind? Kind { get; init; }

    public ColumnSpec? Earlier { get; init; }

    /// <summary>Named in <see cref="TableOptions.Numeric"/>: cells that do not fit are missing.</summary>
    public bool IsLenient { get; init; }

    /// <summary>A column without a name or a value is only the trace of a trailing separator or a sheet's margin.</summary>
    public bool IsDroppedIfEmpty { get; init; }

    public static List<ColumnPlan> For(TableSource source, TableOptions options, MissingValues missing, List<TableNote> notes)
    {
        var names = UniqueNames(source.Columns, notes);
        var index = new NameIndex(names);
        int Require(string name)
        {
            int position = index.Find(name);
            if (position >= 0)
            {
                return position;
            }

            string fault = Names.NoSuchColumn(name, names);
            if (source.Columns.All(column => column.Name is null))
            {
                throw new TableException($"{fault} If a line names them, give it with {TableSetting.HeaderLine}.");
            }

            throw new TableException(fault);
        }

        HashSet<int> Positions(IEnumerable<string> listed) =>
            [.. listed.Select(name => options.Columns is null ? Require(name) : index.Find(name))];

        var (ignored, categorical, numeric) =
            (Positions(options.Ignore), Positions(options.Categorical), Positions(options.Numeric));
        if (categorical.Intersect(numeric).FirstOrDefault(position => position >= 0, -1) is >= 0 and var both)
        {
            throw new TableException(
                $"column {Names.Quote(names[both])} is in both {TableSetting.Categorical} and {TableSetting.Numeric}. Keep one.");
        }

        ColumnPlan Plan(int position, ColumnSpec? earlier) => new()
        {
            Position = position,
            Name = earlier?.Name ?? names[position],
            Profile = new(missing),
            Kind = earlier?.Kind ?? (categorical.Contains(position) ? ColumnKind.Categorical
                : numeric.Contains(position) ? null : source.Columns[position].Kind),
            Earlier = earlier,
            IsLenient = numeric.Contains(position),
            IsDroppedIfEmpty = earlier is null && source.Columns[position].Name is null,
        };

        if (options.Columns is null)
        {
            return [.. Enumerable.Range(0, names.Count).Except(ignored).Select(position => Plan(position, null))];
        }

        var plans = options.Columns.DistinctBy(spec => spec.Name).Select(spec => Plan(Require(spec.Name), spec)).ToList();
        if (plans.GroupBy(plan => plan.Position).FirstOrDefault(group => group.Count() > 1) is { } clash)
        {
            throw new TableException($"the columns {Names.List([.. clash.Select(plan => plan.Name)])} are all needed, "
                + $"but the file has only {Names.Quote(names[clash.Key])}. Add the others.");
        }

        return plans;
    }

    private static List<string> UniqueNames(IReadOnlyList<SourceColumn> columns, List<TableNote> notes)
    {
        var written = columns.Select((column, position) => column.Name ?? $"column{position + 1}").ToList();
        var taken = written.ToHashSet();
        var (names, renamed, copies) = (new List<string>(), new List<string>(), new Dictionary<string, int>());
        foreach (var original in written)
        {
            var name = original;
            if (!copies.TryAdd(original, 1))
            {
                do
                {
                    name = $"{original}_{++copies[original]}";
                }
                while (!taken.Add(name));
                renamed.Add(name);
            }

            names.Add(name);
        }

        if (renamed.Count > 0)
        {
            notes.Add(new($"Some columns share a name. The later ones are called {Names.List(renamed)}.", IsWarning: true));
        }

        return names;
    }
}
