using TorchSharp.Modules;

namespace Ntkmtl.Models;

/// <summary>A multi-layer perceptron for table rows, with a linear head for each numeric, two-valued or class target.</summary>
public sealed partial class TableMlp : TableNetwork<TableMlp.Outputs>
{
    [SharedTrunk]
    private readonly Sequential trunk;

    /// <summary>Makes <paramref name="depth"/> hidden layers of <paramref name="width"/> units, each with a ReLU.</summary>
    public TableMlp(int inputs, int width, int depth, TableHeads heads)
        : base(nameof(TableMlp), heads)
    {
        trunk = ReluLayers.Make(inputs, width, depth);
        AddHeads(width);
        RegisterComponents();
    }
}
