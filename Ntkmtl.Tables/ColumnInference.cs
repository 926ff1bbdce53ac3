using Ntkmtl.Tables.Cells;
using Ntkmtl.Tables.Sources;

namespace Ntkmtl.Tables;

/// <summary>Decides from the first pass how to read each column, or says which cell prevents it.</summary>
internal sealed class ColumnInference
{
    private readonly TableSource source;
    private readonly TableOptions options;
    private readonly ColumnFindings findings;
    private readonly DecimalMark? markOfFile;
    private readonly DateOrder? orderOfFile;

    private ColumnInference(IReadOnlyList<ColumnPlan> plans, TableSource source, TableOptions options)
    {
        (this.source, this.options, findings) = (source, options, new(source, options));
        IEnumerable<ColumnProfile> Profiles(ColumnKind kind) =>
            plans.Where(plan => ColumnKinds.Of(plan) == kind).Select(plan => plan.Profile);
        markOfFile = Unanimous(Profiles(ColumnKind.Numeric).Select(MarkShown));
        orderOfFile = Unanimous(Profiles(ColumnKind.Date).Select(OrderShown));
    }

    public static List<ColumnSpec> Decide(List<ColumnPlan> plans, TableSource source, TableOptions options, List<TableNote> notes)
    {
        var inference = new ColumnInference(plans, source, options);
        var specs = plans.ConvertAll(inference.Decide);
        notes.AddRange(inference.findings.Conclude());
        if (options.Decimal is null && specs.Any(spec => spec.Decimal == DecimalMark.Comma))
        {
            notes.Add(new("Numbers are read with a decimal comma."));
        }

        return specs;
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

    private ColumnSpec Decide(ColumnPlan plan) => ColumnKinds.Of(plan) switch
    {
        _ when plan.HoldsClasses => DecideCategories(plan),
        ColumnKind.Numeric => DecideNumbers(plan),
        ColumnKind.Date => DecideDates(plan),
        ColumnKind.Time => DecideTimes(plan),
        _ => DecideCategories(plan),
    };

    private ColumnSpec DecideCategories(ColumnPlan plan)
    {
        var profile = plan.Profile;
        var typed = profile.NumberCount + profile.Dates.Count + profile.Times.Count;
        var isInferred = plan.Kind is null && !plan.HoldsClasses;
        if (isInferred && typed > 0 && typed >= profile.Texts.Count / 20)
        {
            var minority = ColumnKinds.HoldsCodes(plan) ? "it has many different texts" : "it has text";
            var reason = typed < profile.Texts.Count ? "most of it is text" : minority;
            findings.Warn(plan, "text", $"is read as categories, for {reason} such as {profile.Texts.Text}, but {typed} of its "
                + $"cells are numbers or dates. If that is right, say so with {TableSetting.Categorical}. "
                + $"If the text stands for missing values, use {TableSetting.Missing} or {TableSetting.Numeric}.");
        }

        return new(plan.Name, ColumnKind.Categorical) { IsVerbatim = plan.IsVerbatim, KeptWords = plan.Earlier?.KeptWords };
    }

    private ColumnSpec DecideNumbers(ColumnPlan plan)
    {
        var profile = plan.Profile;
        findings.Misfit(plan, profile.Texts, "is not a number");
        findings.Misfit(plan, profile.Dates, "is a date among numbers");
        findings.Misfit(plan, profile.Times, "is a time among numbers");
        var unit = new UnitCheck(options, findings).Decide(plan);
        var known = options.Decimal ?? MarkShown(profile) ?? markOfFile ?? plan.Earlier?.Decimal;
        if (known is null
            && (profile.AmbiguousCommas.Count > 0 || (profile.AmbiguousPoints.Count > 0 && source.MayGroupWithPoints)))
        {
            var cell = profile.AmbiguousCommas.Count > 0 ? profile.AmbiguousCommas : profile.AmbiguousPoints;
            findings.Refuse(plan, "mark", cell, $"could hold a decimal mark or a thousands separator. "
                + $"Say which mark the file uses with {TableSetting.Decimal} point or {TableSetting.Decimal} comma.");
        }

        known ??= profile.AmbiguousPoints.Count > 0 ? DecimalMark.Point : null;
        var mark = known ?? DecimalMark.Point;
        findings.Misfit(plan, profile.NotWith(mark),
            $"is not a number with a decimal {Word(mark)}, the mark of this column ({TableSetting.Decimal})");
        var grouped = mark == DecimalMark.Point ? profile.AmbiguousCommas : profile.AmbiguousPoints;
        if (options.Decimal is null && grouped.Count > 0)
        {
            findings.Note(plan, "thousands",
                $"has thousands separators, as in {grouped.Text}. If that is a decimal mark, use {TableSetting.Decimal}.");
        }

        if (profile.LeadingZeros.Count > 0 && plan.Earlier is null && !plan.IsLenient)
        {
            findings.Warn(plan, "zeros",
                $"is read as numbers, but {profile.LeadingZeros.Text} looks like a code. If so, use {TableSetting.Categorical}.");
        }

        if (profile.OverlongWholeNumbers.Count > 0)
        {
            findings.Warn(plan, "digits",
                $"has numbers such as {profile.OverlongWholeNumbers.Text}, which are rounded to about 16 digits.");
        }

        var range = profile.Range(mark);
        var float64 = range.LosesWholeNumbers || (plan.Earlier?.Float64 ?? range.BlursDifferences);
        return new(plan.Name, ColumnKind.Numeric, known, Float64: float64) { Unit = unit };
    }

    private ColumnSpec DecideDates(ColumnPlan plan)
    {
        var profile = plan.Profile;
        findings.Misfit(plan, profile.Texts, "is not a date");
        findings.Misfit(plan, profile.BareNumbers, "is a number among dates");
        findings.Misfit(plan, profile.UnitNumbers, "is a number among dates");
        findings.Misfit(plan, profile.Times, "is a time among dates");
        var best = BestOrders(profile);
        DateOrder? IfItFits(DateOrder? order) => order is { } value && best.Contains(value) ? value : null;
        var known = options.DateOrder ?? OrderShown(profile) ?? IfItFits(orderOfFile) ?? IfItFits(plan.Earlier?.DateOrder);
        if (known is null && best.Any(a => best.Any(b => profile.Differ(a, b))))
        {
            var choices = best.Select<DateOrder, TableMessage>(order => $"{TableSetting.DateOrder} {Word(order)}");
            findings.Refuse(plan, "order", profile.AmbiguousDates,
                $"leaves the order of day, month and year open. Use {TableMessage.Join(" or ", choices)}.");
        }

        // Dates that start with a year of four digits, or name their month, fit every order and say nothing of later files.
        known ??= best.Count < 3 ? best[0] : null;
        if (known is { } order)
        {
            findings.Misfit(plan, profile.NotIn(order),
                $"is not a date in the order {Word(order)} of this column ({TableSetting.DateOrder})");
        }

        var dates = known is { } shown ? $"dates in the order {Word(shown)}" : "dates";
        findings.Note(plan, dates, $"holds {dates}, used as days since 1970.");
        return new(plan.Name, ColumnKind.Date, DateOrder: known, Float64: true);
    }

    private ColumnSpec DecideTimes(ColumnPlan plan)
    {
        var profile = plan.Profile;
        findings.Misfit(plan, profile.Texts, "is not a time");
        findings.Misfit(plan, profile.BareNumbers, "is a number among times");
        findings.Misfit(plan, profile.UnitNumbers, "is a number among times");
        if (!ColumnKinds.DatesAreTimes(profile))
        {
            findings.Misfit(plan, profile.Dates, "is a date among times");
        }

        if (profile.TimesWithSeconds.Count > 0 && profile.LongTimesWithoutSeconds.Count > 0)
        {
            findings.Refuse(plan, "minutes", profile.LongTimesWithoutSeconds,
                $"could be hours or minutes beside {profile.TimesWithSeconds.Text}. Write them all as h:mm:ss.");
        }

        findings.Note(plan, "times", "holds times, used as hours.");
        return new(plan.Name, ColumnKind.Time, Float64: false);
    }
}
