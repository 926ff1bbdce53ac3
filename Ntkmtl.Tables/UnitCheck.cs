using Ntkmtl.Tables.Cells;

namespace Ntkmtl.Tables;

/// <summary>Holds a column of numbers to one unit, and a later file to the unit of the first.</summary>
internal sealed class UnitCheck(TableOptions options, ColumnFindings findings)
{
    /// <summary>The unit of the column's numbers, or null if they have none.</summary>
    public string? Decide(ColumnPlan plan)
    {
        if (plan.Profile.NumberCount == 0)
        {
            return plan.Earlier?.Unit;
        }

        var unit = OwnUnit(plan);

        // The first release stored no units.
        if (plan.Earlier is { } earlier && earlier.Unit != unit && !options.FirstRules)
        {
            ReportChange(plan, earlier.Unit, unit);
        }

        return unit;
    }

    private static string Name(string? unit) => unit is null ? "no unit" : $"the unit {Names.Quote(unit)}";

    private string? OwnUnit(ColumnPlan plan)
    {
        if (plan.Profile is not { Unit: { } unit } profile)
        {
            return null;
        }

        // Beside 12%, a bare 0.12 or 12 could mean either.
        var isMixed = profile.BareNumbers.Count > 0 && !NumberText.IsCurrency(unit[0]) && !plan.IsLenient;
        var isRare = profile.UnitNumbers.Count <= profile.BareNumbers.Count;
        if (isMixed && isRare && options.SkipBadRows)
        {
            return null;
        }

        if (isMixed)
        {
            findings.Refuse(plan, "mixed", isRare ? profile.UnitNumbers : profile.BareNumbers,
                $"stands among numbers with and without {Names.Quote(unit)}. "
                + $"Correct the cells, or drop the unit with {TableSetting.Numeric}.");
        }

        findings.Note(plan, $"unit {unit}", $"is read as numbers in the unit {Names.Quote(unit)}.");
        return unit;
    }

    private void ReportChange(ColumnPlan plan, string? trained, string? given)
    {
        var change = $"has {Name(given)}, but had {Name(trained)} in training.";
        var cells = given is null ? plan.Profile.BareNumbers : plan.Profile.UnitNumbers;
        if (trained is not null && given is not null)
        {
            findings.Refuse(plan, change, cells, $"{change} Convert the column to {Names.Quote(trained)}.");
        }
        else if ((trained ?? given) == "%" && !plan.IsLenient)
        {
            findings.Refuse(plan, change, cells, $"{change} Write it as in training, "
                + $"or use {TableSetting.Numeric} if 55% and 55 are the same here.");
        }
        else
        {
            findings.Warn(plan, change, $"{change} Its numbers are taken as they stand.");
        }
    }
}
