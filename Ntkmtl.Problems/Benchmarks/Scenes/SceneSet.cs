using Ntkmtl.Training.Runs;

namespace Ntkmtl.Problems.Benchmarks.Scenes;

/// <summary>What tells NYUv2 and CityScapes apart.</summary>
/// <param name="Name">The data set's name.</param>
/// <param name="Targets">The folders of the targets, in task order.</param>
/// <param name="Classes">The classes of the segmentation.</param>
/// <param name="Size">The height and width of the paper's images.</param>
/// <param name="Paper">The paper's protocol, in which <c>val</c> is the test set and nothing validates.</param>
internal sealed record SceneSet(string Name, string[] Targets, int Classes, (long Height, long Width) Size, PaperProtocol Paper)
{
    public static SceneSet NyuV2 { get; } = new(
        "NYUv2", ["label", "depth", "normal"], Classes: 13, (288, 384),
        new([795, 0, 654], Settings(batchSize: 2), [[38.30, 63.76], [0.6754, 0.2780], [25.01, 19.21, 30.14, 57.20, 69.15]]));

    public static SceneSet CityScapes { get; } = new(
        "CityScapes", ["label_7", "depth"], Classes: 7, (128, 256),
        new([2975, 0, 500], Settings(batchSize: 8), [[74.01, 93.16], [0.0125, 27.77]]));

    public string[] Folders => ["image", .. Targets];

    private static TrainingSettings Settings(int batchSize) =>
        new(Epochs: 200, batchSize, LearningRate: 1e-4) { Schedule = new(ScheduleKind.Step, Factor: 0.5, Epochs: 100) };
}
