using TorchSharp.Modules;
using static TorchSharp.torch;

namespace Ntkmtl.Models.Embedded;

/// <summary>
/// A perceptron on learned embeddings of each column, with a linear head for each target. Numbers are learned by absolute error.
/// </summary>
internal sealed partial class EmbeddedMlp
{
    [SharedTrunk]
    private readonly Sequential trunk;

    [TaskHead(TaskLoss.MeanAbsoluteError, TaskNamesFrom = nameof(RegressionNames))]
    private readonly ModuleList<Linear> regression;

    [TaskHead(TaskLoss.BinaryCrossEntropy, TaskNamesFrom = nameof(BinaryNames))]
    private readonly ModuleList<Linear> binary;

    [TaskHead(TaskLoss.CrossEntropy, TaskNamesFrom = nameof(ClassesNames))]
    private readonly ModuleList<Linear> classes;

    private readonly TableHeads heads;

    /// <param name="inputs">What a row holds.</param>
    /// <param name="shape">The layers.</param>
    /// <param name="heads">The targets.</param>
    /// <param name="generator">Draws the weights and the dropout, in place of torch's global generator.</param>
    public EmbeddedMlp(EmbeddedInputs inputs, EmbeddedShape shape, TableHeads heads, Generator? generator = null)
        : base(nameof(EmbeddedMlp))
    {
        Linear Layer(int from, int to, double gain = 1)
        {
            using var noGradients = no_grad();
            Linear layer = nn.Linear(from, to);
            double bound = gain / Math.Sqrt(from);
            layer.weight.copy_((rand([to, from], generator: generator) - 0.5) * (2 * bound));
            layer.bias!.copy_((rand([to], generator: generator) - 0.5) * (2 * bound));
            return layer;
        }

        IEnumerable<nn.Module<Tensor, Tensor>> Hidden(int index) =>
        [
            Layer(index == 0 ? shape.Features(inputs) : shape.Width, shape.Width, shape.Init),
            shape.Act switch { "relu" => nn.ReLU(), "selu" => nn.SELU(), "gelu" => nn.GELU(), "mish" => nn.Mish(), _ => nn.SiLU() },
            new PooledDropout(shape.Dropout, generator),
        ];

        // The trunk comes first, so that one seed gives it the same weights whichever heads follow.
        this.heads = heads;
        trunk = nn.Sequential([new ColumnEmbedding(inputs, shape, generator), .. Enumerable.Range(0, shape.Depth).SelectMany(Hidden)]);
        regression = nn.ModuleList([.. heads.Regression.Select(_ => Layer(shape.Width, 1))]);
        binary = nn.ModuleList([.. heads.Binary.Select(_ => Layer(shape.Width, 1))]);
        classes = nn.ModuleList([.. heads.Classes.Select(head => Layer(shape.Width, head.Count))]);
        RegisterComponents();
    }

    private IReadOnlyList<string> RegressionNames => heads.Regression;

    private IReadOnlyList<string> BinaryNames => heads.Binary;

    private IReadOnlyList<string> ClassesNames => field ??= [.. heads.Classes.Select(head => head.Name)];

    /// <inheritdoc cref="ColumnEmbedding.PlaceBins"/>
    public void PlaceBins(Tensor rows) => ((ColumnEmbedding)trunk[0]).PlaceBins(rows);
}
