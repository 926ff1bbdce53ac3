using System.Text.Json;
using Ntkmtl.Tables;
using Ntkmtl.Training;
using Ntkmtl.Training.Runs;

namespace Ntkmtl.Problems.Tabular;

/// <summary>The model of a run or a fit on a table, ready to answer.</summary>
/// <param name="Design">All but the weights.</param>
/// <param name="Targets">The targets that this run learned, in the order of the model's outputs.</param>
/// <param name="Model">The network, with its weights.</param>
internal sealed record StoredTableModel(TableDesign Design, IReadOnlyList<TargetEncoding> Targets, ITaskModel Model) : IDisposable
{
    /// <param name="folder">The run's folder, or its checkpoint.</param>
    /// <param name="weights">A safetensors file to use in place of the run's own weights.</param>
    /// <param name="note">Gets what the user should know.</param>
    public static StoredTableModel Open(string folder, string? weights, Action<TableNote> note)
    {
        using var stored = new StoredRun(folder);
        RunRecord run = stored.Run;
        if (run.Spec.Kind is not (TableProblem.KindName or StoredRun.FitKind))
        {
            throw new InputException($"{folder}: this is a run on {run.Spec.Kind}, not one that was trained on a table.");
        }

        if (run.Preprocessing is null)
        {
            throw new InputException($"{folder}: the fit has no model yet. Continue it with {RunSetting.Resume}.");
        }

        TableDesign design = run.Preprocessing.Deserialize<TableDesign>(Json.Options)!;
        design = design with { Reading = design.Reading with { FirstRules = StoredRules.AreFirst(run) } };
        int[] tasks =
            [.. run.Spec.Tasks.Select(task => design.Targets.Index().First(target => target.Item.Name == task.Name).Index)];
        ITaskModel model = design.CreateModel(tasks);
        stored.LoadInto(model.Module, weights, note);
        return new StoredTableModel(design, [.. tasks.Select(task => design.Targets[task])], model);
    }

    public void Dispose() => Model.Module.Dispose();
}
