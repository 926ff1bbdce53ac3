using System.Text.Json;
using Ntkmtl.Training;
using Ntkmtl.Training.Runs;

namespace Ntkmtl.Problems.Tabular;

/// <summary>The model of a run or a fit on a table.</summary>
/// <param name="Design">All but the weights.</param>
/// <param name="Targets">The targets that this run learned, in the order of the model's outputs.</param>
/// <param name="Model">The network.</param>
internal sealed record StoredTableModel(TableDesign Design, IReadOnlyList<TargetEncoding> Targets, ITaskModel Model)
    : StoredModel(Model)
{
    public static StoredTableModel Untrained(RunRecord run)
    {
        TableDesign design = run.Preprocessing.Deserialize<TableDesign>(Json.Options)!;
        design = design with { Reading = design.Reading with { FirstRules = StoredRules.AreFirst(run) } };
        int[] tasks =
            [.. run.Spec.Tasks.Select(task => design.Targets.Index().First(target => target.Item.Name == task.Name).Index)];
        return new StoredTableModel(design, [.. tasks.Select(task => design.Targets[task])], design.CreateModel(tasks));
    }
}
