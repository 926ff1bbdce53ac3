using Ntkmtl.Problems.Tabular.Embedded;
using Ntkmtl.Tables;

namespace Ntkmtl.Problems.Tabular;

/// <summary>What was decided about a table's inputs and targets, for the user to check.</summary>
internal static class DesignNotes
{
    public static IEnumerable<string> Of(TableData data, TableDesign design)
    {
        yield return $"Inputs: {Names.List([.. data.Inputs.Select(column => column.Name)])}.";
        foreach (var kind in design.Targets.GroupBy(target => target.Kind))
        {
            string names = Names.List([.. kind.Select(target => target.Name)]);
            yield return $"{kind.Key}, measured by {kind.First().Task().Metrics[0].Name}: {names}.";
        }

        var unseen = design.Targets.SelectMany(
            target => target.Labels.Where((_, code) => target.Prior![code] == 0), (target, label) => $"{target.Name}={label}");
        if (unseen.ToList() is { Count: > 0 } classes)
        {
            yield return $"warning: no training row has {Names.List(classes)}, so the model cannot learn to answer that.";
        }

        int most = design.Embedded is null ? InputEncoding.MostCategories : ColumnFeatures.MostCategories;
        var crowded = data.Inputs.OfType<CategoricalColumn>().Where(column => column.Labels.Count > most);
        if (crowded.Select(column => column.Name).ToList() is { Count: > 0 } columns)
        {
            yield return $"There are more than {most} categories in {Names.List(columns)}. The model " +
                $"tells {(design.Embedded is null ? "" : "at most ")}the {most} commonest apart and treats the others alike.";
        }
    }
}
