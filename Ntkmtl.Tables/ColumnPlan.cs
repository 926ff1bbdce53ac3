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

    public bool IsVerbatim { get; init; }

    public bool IsTarget { get; init; }

    /// <summary>Named in <see cref="TableOptions.Classes"/>, and not read as numbers on request.</summary>
    public bool HoldsClasses { get; init; }

    public static List<ColumnPlan> For(
        TableSource source, IReadOnlyList<string> names, ColumnChoice choice, TableOptions options, MissingValues missing)
    {
        ColumnKind? GivenKind(int position)
        {
            if (choice.Categorical.Contains(position) || choice.Verbatim.Contains(position))
            {
                return ColumnKind.Categorical;
            }

            return choice.Numeric.Contains(position) ? null : source.Columns[position].Kind;
        }

        ColumnPlan Plan(int position, ColumnSpec? earlier) => new()
        {
            Position = position,
            Name = earlier?.Name ?? names[position],
            Profile = new(missing, options.FirstRules),
            Kind = earlier?.Kind ?? GivenKind(position),
            Earlier = earlier,
            IsLenient = choice.Numeric.Contains(position),
            IsDroppedIfEmpty = earlier is null && source.Columns[position].Name is null && !choice.Targets.Contains(position),
            IsVerbatim = earlier?.IsVerbatim ?? (choice.Verbatim.Contains(position) || source.Columns[position].IsVerbatim),
            IsTarget = choice.Targets.Contains(position),
            HoldsClasses = choice.Classes.Contains(position) && !choice.Numeric.Contains(position) && !options.FirstRules,
        };

        if (options.Columns is null)
        {
            return [.. choice.Read.Select(position => Plan(position, null))];
        }

        var plans = options.Columns.DistinctBy(spec => spec.Name).Select(spec => Plan(choice.Find(spec.Name), spec)).ToList();
        if (plans.GroupBy(plan => plan.Position).FirstOrDefault(group => group.Count() > 1) is { } clash)
        {
            throw new TableException($"the columns {Names.List([.. clash.Select(plan => plan.Name)])} are all needed, "
                + $"but the file has only {Names.Quote(names[clash.Key])}. Add the others.");
        }

        return plans;
    }

    public static List<string> UniqueNames(IReadOnlyList<SourceColumn> columns, List<TableNote> notes)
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
