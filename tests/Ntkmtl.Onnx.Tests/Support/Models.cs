namespace Ntkmtl.Onnx.Tests;

internal partial class Houses
{
    [SharedTrunk]
    public readonly Sequential Trunk = nn.Sequential(nn.Linear(4, 8), nn.BatchNorm1d(8), nn.ReLU(), nn.Dropout(0.5));

    [TaskHead(TaskLoss.MeanSquaredError, Name = "asking price")]
    private readonly Linear price = nn.Linear(8, 1);

    [TaskHead(TaskLoss.CrossEntropy)]
    public readonly Sequential Style = nn.Sequential(nn.Linear(8, 8), nn.Tanh(), nn.Linear(8, 3));

    [TaskHead(TaskLoss.BinaryCrossEntropy, TaskPerColumn = true, TaskNamesFrom = nameof(extraNames))]
    private readonly Linear extras = nn.Linear(8, 3);

    [TaskHead(TaskLoss.MeanSquaredError)]
    private readonly ModuleList<Linear> years = nn.ModuleList(nn.Linear(8, 1), nn.Linear(8, 1));

    [TaskHead(TaskLoss.MeanSquaredError)]
    private readonly ModuleDict<Linear> bills = nn.ModuleDict(("gas", nn.Linear(8, 1)), ("water", nn.Linear(8, 2)));

    private readonly string[] extraNames = ["garden", "garage", "pool"];
}

/// <summary>Any trunk from four values to four, and any head.</summary>
internal sealed partial class Assembled(Layer body, Layer? tail = null)
{
    [SharedTrunk]
    private readonly Sequential trunk = nn.Sequential(nn.Linear(4, 4), body);

    [TaskHead(TaskLoss.MeanSquaredError)]
    private readonly Sequential first = nn.Sequential(tail ?? nn.Identity(), nn.Linear(4, 1));

    [TaskHead(TaskLoss.MeanSquaredError)]
    private readonly Linear second = nn.Linear(4, 1);
}

/// <summary>A module that runs any code and has no description.</summary>
internal class Opaque(Func<Tensor, Tensor> code) : Layer(nameof(Opaque))
{
    public override Tensor forward(Tensor input) => code(input);
}

internal class Described(Func<Tensor, Tensor> code, Func<OnnxValue, OnnxValue> description) : Opaque(code), IOnnxModule
{
    public OnnxValue Describe(OnnxValue input) => description(input);
}
