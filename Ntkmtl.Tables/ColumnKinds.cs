using Ntkmtl.Tables.Cells;

namespace Ntkmtl.Tables;

/// <summary>Tells a column's kind from what most of its cells are.</summary>
internal static class ColumnKinds
{
    private const int FewestCodes = 8;

    public static ColumnKind Of(ColumnPlan plan)
    {
        if (plan.Kind is { } given)
        {
            return given;
        }

        var profile = plan.Profile;
        var (kind, typed) = Commonest(profile);
        var isText = typed == 0 ? !profile.IsEmpty : typed < profile.Texts.Count;
        return (isText || HoldsCodes(plan) || HoldsSizes(profile)) && !plan.IsLenient ? ColumnKind.Categorical : kind;
    }

    /// <summary>Whole numbers among many different texts, as tickets and part numbers are. Gaps have few spellings.</summary>
    public static bool HoldsCodes(ColumnPlan plan) =>
        plan is { IsTarget: false, Profile: var profile }
        && profile.Texts.Count >= profile.NumberCount / 100
        && profile.BareNumbers.Count > Math.Max(profile.UnitNumbers.Count, profile.Dates.Count + profile.Times.Count)
        && !profile.Range(DecimalMark.Point).HasFractions
        && profile.DifferentTexts.Count(text => text[0] is not ('<' or '>')) >= FewestCodes;

    /// <summary>Whether every cell that looks like a date, as 10.15.00 does, is a time as well.</summary>
    public static bool DatesAreTimes(ColumnProfile profile) => profile.DatesThatMayBeTimes == profile.Dates.Count;

    // Such as 64GB, 128GB and 1TB. Without a space, numbers are told from labels only if the whole column agrees.
    private static bool HoldsSizes(ColumnProfile profile) =>
        profile.JoinedNumbers > profile.BareNumbers.Count && profile.Texts.Count > 0;

    private static (ColumnKind Kind, int Cells) Commonest(ColumnProfile profile)
    {
        // One impossible date among many must not turn them all into times.
        var dottedAreTimes = DatesAreTimes(profile) && 10 * profile.Times.Count > profile.Dates.Count;
        var times = profile.Times.Count + (dottedAreTimes ? profile.Dates.Count : 0);
        (ColumnKind Kind, int Cells)[] counts =
            [(ColumnKind.Numeric, profile.NumberCount), (ColumnKind.Date, profile.Dates.Count), (ColumnKind.Time, times)];
        return counts.MaxBy(count => count.Cells);
    }
}
