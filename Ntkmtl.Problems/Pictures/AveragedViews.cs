using Ntkmtl.Training;
using static TorchSharp.torch;

namespace Ntkmtl.Problems.Pictures;

/// <summary>Answers with the mean of a model's outputs for each photo and for its mirrored or flipped copies.</summary>
internal sealed class AveragedViews : ITaskModel
{
    public const Augmentations Possible = Augmentations.Mirror | Augmentations.Flip;

    private const long Height = 2, Width = 3;

    private readonly ITaskModel model;

    /// <summary>The dimensions that each copy reverses.</summary>
    private readonly long[][] copies;

    private AveragedViews(ITaskModel model, Augmentations views)
    {
        this.model = model;
        copies = views switch
        {
            Augmentations.Mirror => [[Width]],
            Augmentations.Flip => [[Height]],
            _ => [[Width], [Height], [Height, Width]],
        };
    }

    public nn.Module Module => model.Module;

    public IReadOnlyList<int>? DeclarationOrder => model.DeclarationOrder;

    public static ITaskModel Of(ITaskModel model, Augmentations views) =>
        views == Augmentations.None ? model : new AveragedViews(model, views);

    public TaskBatch Bind(Batch batch) => model.Bind(batch);

    public IReadOnlyList<Tensor> Predict(IReadOnlyList<Tensor> inputs)
    {
        Tensor[] sums = [.. model.Predict(inputs).Select(output => output.clone())];
        foreach (long[] reversed in copies)
        {
            using var scope = NewDisposeScope();
            foreach (var (sum, output) in sums.Zip(model.Predict([inputs[0].flip(reversed), inputs[1]])))
            {
                // A mask or a map is turned back.
                sum.add_(output.ndim > Width ? output.flip(reversed) : output);
            }
        }

        return Array.ConvertAll(sums, sum => sum / (copies.Length + 1));
    }
}
