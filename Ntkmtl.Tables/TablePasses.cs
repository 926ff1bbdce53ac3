using Ntkmtl.Tables.Cells;
using Ntkmtl.Tables.Sources;

namespace Ntkmtl.Tables;

/// <summary>
/// The two passes over a table. The first looks at every cell and stores none, so each decision rests on the whole file.
/// The second fills arrays of the final size, so nothing is ever held twice.
/// </summary>
internal sealed class TablePasses(
    TableSource source, IReadOnlyList<string> names, ColumnChoice choice, TableOptions options, TableLimits limits)
{
    private const int ShownLines = 5;

    private readonly MissingValues missing = new(options.Missing, options.FirstRules);

    /// <summary>The columns by their position in the file, and each row's line.</summary>
    public (OrderedDictionary<int, Column> Columns, int[] Lines) Run(List<TableNote> notes)
    {
        // A pass that finds bad rows starts the work again, so that their cells decide nothing.
        while (true)
        {
            var skipped = source.SkippedLines.Count;
            var plans = ColumnPlan.For(source, names, choice, options, missing);
            var rows = Survey(plans);
            if (source.SkippedLines.Count > skipped)
            {
                continue;
            }

            plans.RemoveAll(plan => plan is { IsDroppedIfEmpty: true, Kind: null, Profile.IsEmpty: true });
            List<TableNote> inferred = [];
            var specs = ColumnInference.Decide(plans, source, options, inferred);
            limits.CheckMemory(rows, specs.Sum(spec => spec.Float64 == true ? 2 : 1));
            var builders = plans.Zip(specs, (plan, spec) => (plan.Position, Builder: Builder(plan, spec, rows))).ToList();
            var lines = Fill(builders, rows);
            if (source.SkippedLines.Count == skipped)
            {
                notes.AddRange([.. inferred, .. CountSkipped()]);
                return (new(builders.Select(each => KeyValuePair.Create(each.Position, each.Builder.Build()))), lines);
            }
        }
    }

    private IEnumerable<TableNote> CountSkipped()
    {
        var count = source.SkippedLines.Count;
        if (count > 0)
        {
            var lines = string.Join(", ", source.SkippedLines.Order().Take(ShownLines)) + (count > ShownLines ? ", ..." : "");
            var rows = count == 1 ? $"1 bad row is skipped, at {source.LineWord}"
                : $"{count} bad rows are skipped, at {source.LineWord}s";
            yield return new($"{rows} {lines}.", IsWarning: true);
        }
    }

    private ColumnBuilder Builder(ColumnPlan plan, ColumnSpec spec, int rows)
    {
        if (spec.Kind != ColumnKind.Categorical)
        {
            var skipsMisfits = options.SkipBadRows && !plan.IsLenient;
            var badLines = skipsMisfits ? source.SkippedLines : null;
            return new NumericBuilder(spec, rows, missing, options.FirstRules) { BadLines = badLines };
        }

        return new CategoryBuilder(spec, rows, missing, limits.Categories)
        {
            KeepsTypedWords = plan.Earlier is null && !options.FirstRules,
            HoldsNumbers = plan.HoldsClasses && ColumnKinds.Of(plan) != ColumnKind.Categorical,
        };
    }

    private int Survey(List<ColumnPlan> plans)
    {
        void CheckSize(long rows)
        {
            limits.CheckRows(rows, source.Columns.Count);
            limits.CheckMemory(rows, plans.Count);
        }

        CheckSize(source.DeclaredRows);
        source.CheckReadable(plans.Select(plan => plan.Position));
        var sinks = new CellSink?[source.Columns.Count];
        plans.ForEach(plan => sinks[plan.Position] = plan.Kind == ColumnKind.Categorical ? null : plan.Profile);
        var rows = 0;
        source.Scan(sinks, _ => CheckSize(++rows));
        if (rows == 0)
        {
            var what = source.SkippedLines.Count > 0 ? "only bad rows" : "no rows of data";
            throw new TableException($"the table has {what}. Check the export that made it.");
        }

        return rows;
    }

    private int[] Fill(List<(int Position, ColumnBuilder Builder)> builders, int rows)
    {
        static TableException Changed() => new("the file changed while it was read. Try again once it is written.");

        var sinks = new CellSink?[source.Columns.Count];
        builders.ForEach(each => sinks[each.Position] = each.Builder);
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
