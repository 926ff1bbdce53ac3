using TorchSharp.Modules;
using static TorchSharp.torch;

namespace Ntkmtl.Models.Embedded;

/// <summary>
/// A perceptron on learned embeddings of each column, with a linear head for each target. The heads see the embeddings too, so
/// a target that follows one input need not pass through layers that the other targets keep changing.
/// </summary>
internal sealed partial class EmbeddedMlp
{
    // About He's start, which keeps the size of the activations from layer to layer.
    private const double HiddenGain = 2.4;

    [SharedTrunk]
    private readonly ColumnEmbedding embedding;

    [SharedTrunk]
    private readonly Sequential layers;

    [TaskHead(TaskLoss.MeanAbsoluteError, TaskNamesFrom = nameof(RegressionNames))]
    private readonly ModuleList<Linear> regression;

    [TaskHead(TaskLoss.BinaryCrossEntropy, TaskNamesFrom = nameof(BinaryNames))]
    private readonly ModuleList<Linear> binary;

    [TaskHead(TaskLoss.CrossEntropy, TaskNamesFrom = nameof(ClassesNames))]
    private readonly ModuleList<Linear> classes;

    private readonly TableHeads heads;
    private readonly double shortcut;

    /// <param name="inputs">What a row holds.</param>
    /// <param name="shape">The layers.</param>
    /// <param name="heads">The targets.</param>
    /// <param name="generator">Draws the weights and the dropout, in place of torch's global generator.</param>
    public EmbeddedMlp(EmbeddedInputs inputs, EmbeddedShape shape, TableHeads heads, Generator? generator = null)
        : base(nameof(EmbeddedMlp))
    {
        int features = shape.Features(inputs);
        Linear Head(int outputs) => Layer(shape.Width + features, outputs, gain: 1, generator);
        IEnumerable<nn.Module<Tensor, Tensor>> Hidden(int index) =>
        [
            Layer(index == 0 ? features : shape.Width, shape.Width, HiddenGain, generator),
            nn.SiLU(),
            new PooledDropout(shape.Dropout, generator),
        ];

        // The trunk comes first, so that one seed gives it the same weights whichever heads follow.
        (this.heads, shortcut) = (heads, shape.Shortcut);
        embedding = new ColumnEmbedding(inputs, shape, generator);
        layers = nn.Sequential(Enumerable.Range(0, shape.Depth).SelectMany(Hidden));
        regression = nn.ModuleList([.. heads.Regression.Select(_ => Head(1))]);
        binary = nn.ModuleList([.. heads.Binary.Select(_ => Head(1))]);
        classes = nn.ModuleList([.. heads.Classes.Select(head => Head(head.Count))]);
        RegisterComponents();
    }

    private IReadOnlyList<string> RegressionNames => heads.Regression;

    private IReadOnlyList<string> BinaryNames => heads.Binary;

    private IReadOnlyList<string> ClassesNames => field ??= [.. heads.Classes.Select(head => head.Name)];

    /// <inheritdoc cref="ColumnEmbedding.PlaceRamps"/>
    public void PlaceRamps(Tensor rows) => embedding.PlaceRamps(rows);

    private static Linear Layer(int inputs, int outputs, double gain, Generator? generator)
    {
        using var noGradients = no_grad();
        Linear layer = nn.Linear(inputs, outputs);
        foreach (Parameter values in layer.parameters())
        {
            using var scope = NewDisposeScope();
            values.copy_((rand(values.shape, generator: generator) - 0.5) * (2 * gain / Math.Sqrt(inputs)));
        }

        return layer;
    }

    [SharedTrunk]
    private Tensor Encode(Tensor rows)
    {
        Tensor features = embedding.call(rows);
        return cat([layers.call(features), features * shortcut], 1);
    }
}
