using System.Text.Json;
using Ntkmtl.Training;
using Ntkmtl.Training.Runs;

namespace Ntkmtl.Problems.Pictures;

/// <summary>The model of a run on pictures.</summary>
/// <param name="Design">All but the weights. Its targets are those that this run learned, in the order of the outputs.</param>
/// <param name="Model">The network.</param>
internal sealed record StoredPictureModel(PictureDesign Design, ITaskModel Model) : StoredModel(Model)
{
    public static StoredPictureModel Untrained(RunRecord run)
    {
        PictureDesign design = run.Preprocessing.Deserialize<PictureDesign>(Json.Options)!;
        PictureTarget TargetOf(string task) => design.Targets.First(target => target.Name == task);
        design = design with { Targets = [.. run.Spec.Tasks.Select(task => TargetOf(task.Name))] };
        return new StoredPictureModel(design, design.CreateModel([.. Enumerable.Range(0, design.Targets.Count)]));
    }
}
