using Ntkmtl.Tables.Cells;
using Ntkmtl.Tables.Sources;

namespace Ntkmtl.Tables;

/// <summary>Decides from the first pass how to read each column, or says which cell prevents it.</summary>
internal sealed class ColumnInference
{
    private readonly TableSource source;
    private readonly TableOptions options;
    private readonly List<TableNote> notes;
    private readonly DecimalMark? markOfFile;
    private readonly DateOrder? orderOfFile;

    public ColumnInference(IReadOnlyList<ColumnPlan> plans, TableSource source, TableOptions options, List<TableNote> notes)
    {
        (this.source, this.options, this.notes) = (source, options, notes);
        markOfFile = Unanimous(plans.Where(plan => KindOf(plan) == ColumnKind.Numeric).Select(plan => MarkShown(plan.Profile)));
        orderOfFile = Unanimous(plans.Where(plan => KindOf(plan) == ColumnKind.Date).Select(plan => OrderShown(plan.Profile)));
    }

    public ColumnSpec Decide(ColumnPlan plan) => KindOf(plan) switch
    {
        ColumnKind.Numeric => DecideNumbers(plan),
        ColumnKind.Date => DecideDates(plan),
        _ => DecideCategories(plan),
    };

    private static ColumnKind KindOf(ColumnPlan plan)
    {
        var profile = plan.Profile;
        var typed = Math.Max(profile.NumberCount, profile.Dates.Count);
        var isText = typed == 0 ? !profile.IsEmpty : typed < profile.Texts.Count;
        return plan.Kind ?? (isText && !plan.IsLenient ? ColumnKind.Categorical
            : profile.Dates.Count > profile.NumberCount ? ColumnKind.Date : ColumnKind.Numeric);
    }

    private static T? Unanimous<T>(IEnumerable<T?> votes) where T : struct =>
        votes.Where(vote => vote is not null).Distinct().ToList() is [var only] ? only : null;

    private static DecimalMark? MarkShown(ColumnProfile profile) =>
        profile.PointOnly.Count + profile.CommaOnly.Count == 0 ? null
        : profile.CommaOnly.Count > profile.PointOnly.Count ? DecimalMark.Comma : DecimalMark.Point;

    private static DateOrder? OrderShown(ColumnProfile profile) => BestOrders(profile) is [var only] ? only : null;

    private static List<DateOrder> BestOrders(ColumnProfile profile) =>
        [.. Enum.GetValues<DateOrder>().GroupBy(order => profile.NotIn(order).Count).MinBy(group => group.Key)!];

    private static string Word<T>(T value) where T : struct, Enum => value.ToString().ToLowerInvariant();

    private ColumnSpec DecideCategories(ColumnPlan plan)
    {
        var profile = plan.Profile;
        var typed = profile.NumberCount + profile.Dates.Count;
        if (plan.Kind is null && typed > 0 && typed >= profile.Texts.Count / 20)
        {
            Warn(plan, $"is read as categories, for most of it is text such as {profile.Texts.Text}, but {typed} of its cells "
                + $"are numbers or dates. "
                + $"If the text stands for missing values, use {TableSetting.Missing} or {TableSetting.Numeric}.");
        }

        return new(plan.Name, ColumnKind.Categorical);
    }

    private ColumnSpec DecideNumbers(ColumnPlan plan)
    {
        var profile = plan.Profile;
        Misfit(plan, profile.Texts, "is not a number");
        Misfit(plan, profile.Dates, "is a date among numbers");
        CheckUnit(plan);
        var known = options.Decimal ?? MarkShown(profile) ?? markOfFile ?? plan.Earlier?.Decimal;
        if (known is null
            && (profile.AmbiguousCommas.Count > 0 || (profile.AmbiguousPoints.Count > 0 && source.MayGroupWithPoints)))
        {
            var cell = profile.AmbiguousCommas.Count > 0 ? profile.AmbiguousCommas : profile.AmbiguousPoints;
            throw new TableException($"{At(plan, cell)} could hold a decimal mark or a thousands separator. "
                + $"Say which mark the file uses with {TableSetting.Decimal} point or {TableSetting.Decimal} comma.");
        }

        known ??= profile.AmbiguousPoints.Count > 0 ? DecimalMark.Point : null;
        var mark = known ?? DecimalMark.Point;
        Misfit(plan, profile.NotWith(mark),
            $"is not a number with a decimal {Word(mark)}, the mark of this column ({TableSetting.Decimal})");
        var grouped = mark == DecimalMark.Point ? profile.AmbiguousCommas : profile.AmbiguousPoints;
        if (options.Decimal is null && grouped.Count > 0)
        {
            Note(plan, $"has thousands separators, as in {grouped.Text}. If that is a decimal mark, use {TableSetting.Decimal}.");
        }

        if (profile.LeadingZeros.Count > 0 && plan.Earlier is null && !plan.IsLenient)
        {
            Warn(plan,
                $"is read as numbers, but {profile.LeadingZeros.Text} looks like a code. If so, use {TableSetting.Categorical}.");
        }

        if (profile.OverlongWholeNumbers.Count > 0)
        {
            Warn(plan, $"has numbers such as {profile.OverlongWholeNumbers.Text}, which are rounded to about 16 digits.");
        }

        var range = profile.Range(mark);
        var float64 = range.LosesWholeNumbers || (plan.Earlier?.Float64 ?? range.BlursDifferences);
        return new(plan.Name, ColumnKind.Numeric, known, Float64: float64);
    }

    private void CheckUnit(ColumnPlan plan)
    {
        if (plan.Profile is not { Unit: { } unit } profile)
        {
            return;
        }

        // Beside 12%, a bare 0.12 or 12 could mean either.
        if (profile.BareNumbers.Count > 0 && !NumberText.IsCurrency(unit[0]) && !plan.IsLenient)
        {
            var odd = profile.UnitNumbers.Count <= profile.BareNumbers.Count ? profile.UnitNumbers : profile.BareNumbers;
            throw new TableException($"{At(plan, odd)} stands among numbers with and without {Names.Quote(unit)}. "
                + $"Correct the cells, drop the unit with {TableSetting.Numeric}, or use {TableSetting.Categorical}.");
        }

        Note(plan, $"is read as numbers without their unit {Names.Quote(unit)}.");
    }

    private ColumnSpec DecideDates(ColumnPlan plan)
    {
        var profile = plan.Profile;
        Misfit(plan, profile.Texts, "is not a date");
        Misfit(plan, profile.BareNumbers, "is a number among dates");
        Misfit(plan, profile.UnitNumbers, "is a number among dates");
        var best = BestOrders(profile);
        DateOrder? IfItFits(DateOrder? order) => order is { } value && best.Contains(value) ? value : null;
        var known = options.DateOrder ?? OrderShown(profile) ?? IfItFits(orderOfFile) ?? IfItFits(plan.Earlier?.DateOrder);
        if (known is null && best.Any(a => best.Any(b => profile.Differ(a, b))))
        {
            var choices = best.Select<DateOrder, TableMessage>(order => $"{TableSetting.DateOrder} {Word(order)}");
            TableMessage either = choices.Aggregate((first, second) => $"{first} or {second}");
            throw new TableException(
                $"{At(plan, profile.AmbiguousDates)} leaves the order of day, month and year open. Use {either}.");
        }

        // Dates that start with a year of four digits, or name their month, fit every order and say nothing of later files.
        known ??= best.Count < 3 ? best[0] : null;
        if (known is { } order)
        {
            Misfit(plan, profile.NotIn(order),
                $"is not a date in the order {Word(order)} of this column ({TableSetting.DateOrder})");
        }

        Note(plan, $"holds dates{(known is { } shown ? $" in the order {Word(shown)}" : "")}, used as days since 1970.");
        return new(plan.Name, ColumnKind.Date, DateOrder: known, Float64: true);
    }

    private void Misfit(ColumnPlan plan, Tally cells, TableMessage fault)
    {
        if (cells.Count == 0)
        {
            return;
        }

        var others = cells.Count > 1 ? $", the first of {cells.Count} such cells" : "";
        if (plan.IsLenient)
        {
            Warn(plan, $"has {cells.Text} at {source.LineWord} {cells.Place.Line}{others}. "
                + $"It {fault}, and counts as missing.");
            return;
        }

        TableMessage text = $"{At(plan, cells)} {fault}{others}. {Remedy(plan)}";
        var mayBeHeading = cells is { Count: 1, Place.Row: 0 } && source is GridSource;
        if (mayBeHeading)
        {
            text = $"{text} If that {source.LineWord} holds units, delete it; if names, use {TableSetting.HeaderLine}.";
        }

        throw new TableException(text);
    }

    private static TableMessage Remedy(ColumnPlan plan)
    {
        if (plan.Earlier is not null)
        {
            return $"Correct it, or declare it with {TableSetting.Missing}.";
        }

        return $"Correct it, declare it with {TableSetting.Missing}, make all such cells missing with {TableSetting.Numeric}, "
            + $"or use {TableSetting.Categorical} or {TableSetting.Ignore}.";
    }

    private string At(ColumnPlan plan, Tally cells) =>
        $"{source.LineWord} {cells.Place.Line}, column {Names.Quote(plan.Name)}: {cells.Text}";

    private void Note(ColumnPlan plan, TableMessage text) => notes.Add(new($"Column {Names.Quote(plan.Name)} {text}"));

    private void Warn(ColumnPlan plan, TableMessage text) =>
        notes.Add(new($"Column {Names.Quote(plan.Name)} {text}", IsWarning: true));
}
