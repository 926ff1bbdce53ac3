using TorchSharp.Modules;
using static TorchSharp.torch;

namespace Ntkmtl.Models.Pictures;

/// <summary>Adds to the features at each place what a hidden layer makes of them together with the row's other columns.</summary>
internal sealed partial class ColumnFusion : nn.Module<Tensor, Tensor, Tensor>
{
    private const int Hidden = 128;

    private readonly Linear ofColumns;
    private readonly Conv2d ofFeatures, back;

    private ColumnFusion(int columns, int channels)
        : base(nameof(ColumnFusion))
    {
        ofColumns = nn.Linear(columns, Hidden);
        ofFeatures = PictureLayers.Plain(channels, Hidden, 1);
        back = PictureLayers.Plain(Hidden, channels, 1);
        RegisterComponents();
    }

    public static ModuleList<ColumnFusion> IfAny(int columns, int channels) =>
        nn.ModuleList<ColumnFusion>(columns == 0 ? [] : [new ColumnFusion(columns, channels)]);

    /// <param name="input1">Features of [rows, channels, height, width].</param>
    /// <param name="input2">Columns of [rows, columns].</param>
    public override Tensor forward(Tensor input1, Tensor input2)
    {
        Tensor hidden = ofFeatures.call(input1) + ofColumns.call(input2).unsqueeze(2).unsqueeze(3);
        return input1 + back.call(hidden.relu());
    }
}
