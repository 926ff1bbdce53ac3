namespace Ntkmtl.Tables;

/// <summary>Something that the reader inferred, or a warning, as one line for the user.</summary>
internal record TableNote(TableMessage Text, bool IsWarning = false);

/// <summary>The warning that these columns look like ids.</summary>
internal sealed record IdWarning(IReadOnlyList<string> Columns) : TableNote(Advice(Columns), IsWarning: true)
{
    private const string Harm = "A model learns nothing from an id, or reads the answer off it.";

    private static TableMessage Advice(IReadOnlyList<string> columns)
    {
        string names = Names.List(columns);
        if (columns.Count == 1)
        {
            return $"{names} looks like an id. {Harm} Leave it out with {TableSetting.Ignore}, and do not make it a target.";
        }

        return $"{names} look like ids. {Harm} Leave them out with {TableSetting.Ignore}, and do not make them targets.";
    }
}
