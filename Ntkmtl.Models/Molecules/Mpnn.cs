using TorchSharp.Modules;
using static TorchSharp.torch;

namespace Ntkmtl.Models.Molecules;

/// <summary>The message-passing network of the paper's QM9 benchmark (Gilmer et al., 2017), with a head per property.</summary>
public sealed partial class Mpnn
{
    private const int Rounds = 3;

    [SharedTrunk]
    private readonly Linear embedding, readout;

    [SharedTrunk]
    private readonly EdgeConvolution convolution;

    [SharedTrunk]
    private readonly GRUCell update;

    [SharedTrunk]
    private readonly Set2Set pooling;

    [TaskHead(TaskLoss.MeanSquaredError, TaskNamesFrom = nameof(properties))]
    private readonly ModuleList<Linear> heads;

    private readonly IReadOnlyList<string> properties;

    /// <summary>Makes the network.</summary>
    /// <param name="properties">The name of each task.</param>
    /// <param name="width">The size of an atom's state; the edge network's hidden layer has twice as many units.</param>
    public Mpnn(IReadOnlyList<string> properties, int width = 64)
        : this(properties, width, convolutionOfWidth: null)
    {
    }

    /// <summary>Takes another way to compute the convolution, for comparing with it.</summary>
    internal Mpnn(IReadOnlyList<string> properties, int width, Func<int, EdgeConvolution>? convolutionOfWidth)
    {
        this.properties = properties;
        embedding = nn.Linear(MoleculeBatch.AtomFeatures, width);
        convolution = convolutionOfWidth?.Invoke(width) ?? new EdgeConvolution(width);
        update = nn.GRUCell(width, width);
        pooling = new Set2Set(width);
        readout = nn.Linear(2 * width, width);
        heads = nn.ModuleList([.. properties.Select(_ => nn.Linear(width, 1))]);
        RegisterComponents();
    }

    [SharedTrunk]
    private Tensor Represent(MoleculeBatch graphs)
    {
        Func<Tensor, Tensor> messages = convolution.On(graphs);
        Tensor states = embedding.call(graphs.Atoms).relu();
        for (int round = 0; round < Rounds; round++)
        {
            states = update.call(messages(states).relu(), states);
        }

        return readout.call(pooling.call(graphs.BySlot(states), graphs.IsPadding)).relu();
    }
}
