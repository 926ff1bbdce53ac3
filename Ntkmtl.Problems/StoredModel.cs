using Ntkmtl.Problems.Pictures;
using Ntkmtl.Problems.Tabular;
using Ntkmtl.Tables;
using Ntkmtl.Training;

namespace Ntkmtl.Problems;

/// <summary>The model of a run or a fit, ready to answer.</summary>
/// <param name="Model">The network, with its weights.</param>
internal abstract record StoredModel(ITaskModel Model) : IDisposable
{
    /// <summary>Reads the checkpoint once, and gives the model of its kind.</summary>
    /// <param name="folder">The run's folder, or its checkpoint.</param>
    /// <param name="weights">A safetensors file to use in place of the run's own weights.</param>
    /// <param name="note">Gets what the user should know.</param>
    public static StoredModel Open(string folder, string? weights, Action<TableNote> note)
    {
        using var stored = new StoredRun(folder);
        StoredModel model = stored.Run.Spec.Kind switch
        {
            StoredRun.FitKind when stored.Run.Preprocessing is null =>
                throw new InputException($"{folder}: the fit has no model yet. Continue it with {RunSetting.Resume}."),
            TableProblem.KindName or StoredRun.FitKind => StoredTableModel.Untrained(stored.Run),
            PictureProblem.KindName => StoredPictureModel.Untrained(stored.Run),
            var other => throw new InputException($"{folder}: this is a run on {other}, not one that was trained on a table."),
        };
        stored.LoadInto(model.Model.Module, weights, note);
        return model;
    }

    public void Dispose() => Model.Module.Dispose();
}
