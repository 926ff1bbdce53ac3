using Microsoft.ML.OnnxRuntime;
using Ntkmtl;
using Ntkmtl.Onnx;
using TorchSharp.Modules;
using static TorchSharp.torch;

// The model is untrained and the rows are synthetic. Under dotnet run, this sample has its files in obj.
manual_seed(0);
using var model = new Houses();
Tensor example = randn(8, 16);

OnnxExport.Save(model, example, "houses.onnx");
OnnxExport.Save(model, example, "price.onnx", tasks: ["price"]);

// A program that only applies the file needs just these lines, and no torch.
float[] rows = [.. Enumerable.Range(0, 3 * 16).Select(i => MathF.Sin(i))];
using var session = new InferenceSession("houses.onnx");
using var input = OrtValue.CreateTensorValueFromMemory(rows, [3, 16]);
using var options = new RunOptions();
using var outputs = session.Run(options, ["input"], [input], ["Rent"]);
float[] rents = outputs[0].GetTensorDataAsSpan<float>().ToArray();

model.eval();
float difference = (model.call(tensor(rows, [3, 16])).Rent.flatten() - tensor(rents)).abs().max().item<float>();
Console.WriteLine($"The outputs are {string.Join(", ", session.OutputNames)}. The rents differ from torch's by {difference:G2}.");
return difference < 1e-4 ? 0 : 1;

sealed class Residual : nn.Module<Tensor, Tensor>, IOnnxModule
{
    private readonly Sequential body = nn.Sequential(nn.LayerNorm(32), nn.Linear(32, 32), nn.GELU(), nn.Dropout(0.1));

    public Residual() : base(nameof(Residual)) => RegisterComponents();

    public override Tensor forward(Tensor input) => input + body.call(input);

    public OnnxValue Describe(OnnxValue input) => input + input.Through(body);
}

sealed partial class Houses : IOnnxTrunk, IOnnxHeads
{
    [SharedTrunk] private readonly Sequential layers = nn.Sequential(nn.Linear(16, 32), new Residual());
    [SharedTrunk] private readonly Parameter gain = nn.Parameter(ones(32));
    [TaskHead(TaskLoss.MeanSquaredError)] private readonly Linear price = nn.Linear(32, 1);
    [HeadPart(nameof(Rent))] private readonly Linear logRent = nn.Linear(32, 1);

    [SharedTrunk]
    private Tensor Represent(Tensor x) => layers.call(x).tanh() * gain;

    public IReadOnlyList<OnnxValue> DescribeTrunk(IReadOnlyList<OnnxValue> inputs) =>
        [inputs[0].Through(layers).Through(nn.Tanh()) * gain];

    [TaskHead(TaskLoss.Huber)]
    private Tensor Rent(Tensor z) => logRent.call(z).exp();

    public IReadOnlyList<OnnxValue> DescribeHead(
        string member, IReadOnlyList<OnnxValue> representation, IReadOnlyList<OnnxValue> inputs) =>
        member == nameof(Rent) ? [representation[0].Through(logRent).Exp()] : [];
}
