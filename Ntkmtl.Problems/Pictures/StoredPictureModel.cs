using System.Text.Json;
using Ntkmtl.Problems.Tabular;
using Ntkmtl.Tables;
using Ntkmtl.Training;
using Ntkmtl.Training.Runs;

namespace Ntkmtl.Problems.Pictures;

/// <summary>The model of a run on pictures, ready to answer.</summary>
/// <param name="Design">All but the weights. Its targets are those that this run learned, in the order of the outputs.</param>
/// <param name="Model">The network, with its weights.</param>
internal sealed record StoredPictureModel(PictureDesign Design, ITaskModel Model) : IDisposable
{
    /// <summary>Null if the run is of another kind.</summary>
    /// <param name="folder">The run's folder, or its checkpoint.</param>
    /// <param name="weights">A safetensors file to use in place of the run's own weights.</param>
    /// <param name="note">Gets what the user should know.</param>
    public static StoredPictureModel? Open(string folder, string? weights, Action<TableNote> note)
    {
        using var stored = new StoredRun(folder);
        if (stored.Run.Spec.Kind != PictureProblem.KindName)
        {
            return null;
        }

        PictureDesign design = stored.Run.Preprocessing.Deserialize<PictureDesign>(Json.Options)!;
        PictureTarget TargetOf(string task) => design.Targets.First(target => target.Name == task);
        design = design with { Targets = [.. stored.Run.Spec.Tasks.Select(task => TargetOf(task.Name))] };
        ITaskModel model = design.CreateModel([.. Enumerable.Range(0, design.Targets.Count)]);
        stored.LoadInto(model.Module, weights, note);
        return new StoredPictureModel(design, model);
    }

    public void Dispose() => Model.Module.Dispose();
}
