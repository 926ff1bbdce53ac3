using Ntkmtl.Tables.Cells;
using Ntkmtl.Tables.Sources;

namespace Ntkmtl.Tables;

/// <summary>Gathers what there is to say of the columns, so that each kind of note stands once and one error names all.</summary>
internal sealed class ColumnFindings(TableSource source, TableOptions options)
{
    private const int MostShown = 6;

    private readonly List<(string Topic, string Column, TableNote Note)> remarks = [];
    private readonly List<(ColumnPlan Plan, Tally Cells, TableMessage Fault)> misfits = [];
    private readonly List<(ColumnPlan Plan, string Topic, TableMessage Text)> refusals = [];

    /// <summary>Columns that share a topic share a note, in the words of the first.</summary>
    public void Note(ColumnPlan plan, string topic, TableMessage text) => remarks.Add((topic, plan.Name, new(text)));

    public void Warn(ColumnPlan plan, string topic, TableMessage text) =>
        remarks.Add((topic, plan.Name, new(text, IsWarning: true)));

    public void Refuse(ColumnPlan plan, string topic, Tally cells, TableMessage text) =>
        refusals.Add((plan, topic, $"{source.LineWord} {cells.Place.Line}, {Cell(plan, cells)} {text}"));

    public void Misfit(ColumnPlan plan, Tally cells, TableMessage fault)
    {
        if (cells.Count > 0 && plan.IsLenient)
        {
            Warn(plan, "misfit", $"has {cells.Text} at {source.LineWord} {cells.Place.Line}{Others(cells)}. "
                + $"It {fault}, and counts as missing.");
        }
        else if (cells.Count > 0 && !options.SkipBadRows)
        {
            misfits.Add((plan, cells, fault));
        }
    }

    /// <summary>Throws if any column cannot be read, and otherwise gives the notes.</summary>
    public List<TableNote> Conclude()
    {
        List<TableMessage> faults = misfits.Count > 0 ? [DescribeMisfits()] : [];
        faults.AddRange(refusals.GroupBy(refusal => refusal.Topic).Take(MostShown)
            .Select(group => AndOthers(group.First().Text, group.Select(refusal => refusal.Plan.Name))));
        if (faults.Count > 0)
        {
            throw new TableException(TableMessage.Join(" Also, ", faults));
        }

        return
        [
            .. from remark in remarks
               group remark by remark.Topic into alike
               let first = alike.First()
               let text = AndOthers($"Column {Names.Quote(first.Column)} {first.Note.Text}", alike.Select(each => each.Column))
               select first.Note with { Text = text, Columns = [.. alike.Select(each => each.Column)] },
        ];
    }

    private static string Cell(ColumnPlan plan, Tally cells) => $"column {Names.Quote(plan.Name)}: {cells.Text}";

    private static string Others(Tally cells) => cells.Count > 1 ? $", the first of {cells.Count} such cells" : "";

    private static TableMessage AndOthers(TableMessage ofFirst, IEnumerable<string> columns)
    {
        if (columns.Distinct().Skip(1).ToList() is not { Count: > 0 } others)
        {
            return ofFirst;
        }

        return $"{ofFirst} The same goes for {Names.List(others)}.";
    }

    private TableMessage DescribeMisfits()
    {
        var shown = misfits.OrderBy(misfit => misfit.Cells.Place.Line).Take(MostShown).ToList();
        var lines = shown.GroupBy(
            misfit => misfit.Cells.Place.Line,
            misfit => (TableMessage)$"{Cell(misfit.Plan, misfit.Cells)} {misfit.Fault}{Others(misfit.Cells)}",
            (line, cells) => (TableMessage)$"{source.LineWord} {line}, {TableMessage.Join("; ", cells)}");
        var rest = misfits.Except(shown).Select(misfit => misfit.Plan.Name).Distinct().ToList();
        var more = rest.Count > 0 ? $" More cells do not fit in {Names.List(rest)}." : "";
        TableMessage text = $"{TableMessage.Join("; ", lines)}.{more} {Remedy()}";
        var mayBeHeading = source is GridSource && misfits.All(misfit => misfit.Cells is { Count: 1, Place.Row: 0 });
        if (!mayBeHeading)
        {
            return text;
        }

        return $"{text} If that {source.LineWord} holds units, delete it; if names, use {TableSetting.HeaderLine}.";
    }

    private TableMessage Remedy()
    {
        var isOneBadRow = misfits.Count > 1 && misfits.All(misfit => misfit.Cells.Count == 1)
            && misfits.DistinctBy(misfit => misfit.Cells.Place).Count() == 1;
        if (isOneBadRow)
        {
            return $"Correct the {source.LineWord}, or leave such rows out with {TableSetting.SkipBadRows}.";
        }

        if (options.Columns is not null)
        {
            return $"Correct it, declare it with {TableSetting.Missing}, or use {TableSetting.SkipBadRows}.";
        }

        TableMessage usual =
            $"Correct it, declare it with {TableSetting.Missing}, make all such cells missing with {TableSetting.Numeric}";
        if (misfits.Any(misfit => misfit.Plan.IsTarget))
        {
            return $"{usual}, or use {TableSetting.SkipBadRows} or {TableSetting.Categorical}.";
        }

        return $"{usual}, or use {TableSetting.SkipBadRows}, {TableSetting.Categorical} or {TableSetting.Ignore}.";
    }
}
