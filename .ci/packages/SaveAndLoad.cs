// Trains on synthetic rows, saves halfway, and checks that a model and a method loaded from there go on in the same way.
using Ntkmtl;
using TorchSharp;
using TorchSharp.Modules;
using static TorchSharp.torch;

if (Type.GetType("TorchSharp.KeptAliveByNtkmtl, TorchSharp") is null)
{
    throw new InvalidOperationException("TorchSharp.dll is not the patched one.");
}

foreach (string method in (string[])["ntkmtl-sr", "ntkmtl:n=2", "ntkmtl-tracked", "famo", "moco", "mgda", "uw", "pcgrad"])
{
    manual_seed(0);
    using Pair model = new Pair().to(float64), copy = new Pair().to(float64);
    using TaskWeighter weighter = TaskWeighter.Create(method), restored = TaskWeighter.Create(method);
    double[] losses = Train(model, weighter);

    // Saving a module closes the stream.
    using MemoryStream modelState = new(), methodState = new();
    weighter.Save(methodState);
    model.save(modelState);
    copy.load(new MemoryStream(modelState.ToArray()));
    restored.Load(new MemoryStream(methodState.ToArray()));

    double expected = Train(model, weighter)[^1], actual = Train(copy, restored)[^1];
    Console.WriteLine($"{method}: loss {losses[0]:F3}, then {expected:F3}; after loading {actual:F3}");
    if (model.state_dict().Count != 10 || !(expected < losses[0] / 2) || !(Math.Abs(actual - expected) < 1e-9))
    {
        throw new InvalidOperationException($"{method} did not train, save and load.");
    }
}

static double[] Train(Pair model, TaskWeighter weighter)
{
    manual_seed(1);
    using var optimizer = optim.Adam(model.parameters(), 1e-2);
    double[] losses = new double[60];
    for (int i = 0; i < losses.Length; i++)
    {
        using var scope = NewDisposeScope();
        Tensor x = randn(32, 4, float64);
        optimizer.zero_grad();
        losses[i] = model.Backward(x, new(x[.., 0], x[.., 1]), weighter).Losses.Sum();
        optimizer.step();
    }

    return losses;
}

sealed partial class Pair
{
    [SharedTrunk] private readonly Sequential trunk = nn.Sequential(nn.Linear(4, 16), new Residual(16));
    [TaskHead(TaskLoss.MeanSquaredError)] private readonly Linear a = nn.Linear(16, 1), b = nn.Linear(16, 1);
}

/// <summary>A hand-written module, whose fields TorchSharp finds by reflection.</summary>
sealed class Residual : nn.Module<Tensor, Tensor>
{
    private readonly LayerNorm norm;
    private readonly Linear layer;

    public Residual(int width) : base(nameof(Residual))
    {
        (norm, layer) = (nn.LayerNorm(width), nn.Linear(width, width));
        RegisterComponents();
    }

    public override Tensor forward(Tensor x) => x + layer.call(norm.call(x)).tanh();
}
