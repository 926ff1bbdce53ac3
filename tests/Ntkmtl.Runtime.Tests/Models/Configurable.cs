namespace Ntkmtl.Runtime.Tests;

/// <summary>A model whose parts a test supplies, so that it can make mistakes that no analyzer sees.</summary>
internal sealed partial class Configurable(nn.Module<Tensor, Tensor>? body = null, nn.Module<Tensor, Tensor>? head = null)
{
    [SharedTrunk] public readonly nn.Module<Tensor, Tensor> trunk = body ?? nn.Sequential(nn.Linear(3, 3), nn.Tanh());
    [TaskHead(TaskLoss.MeanSquaredError)] public readonly nn.Module<Tensor, Tensor> price = head ?? nn.Linear(3, 1);
    [TaskHead(TaskLoss.CrossEntropy)] public readonly Linear style = nn.Linear(3, 4);
    [TaskHead(TaskLoss.BinaryCrossEntropy)] public readonly ModuleList<Linear> flags = FastRoutes.Heads(2, 3, 1);

    public static Targets ValidTargets() => new(randn(8), arange(8) % 4, [rand(8).round(), rand(8).round()]);

    public StepReport Step(string method, Targets? targets = null, Tensor? input = null)
    {
        using var weighter = TaskWeighter.Create(method);
        return Backward(input ?? randn(8, 3), targets ?? ValidTargets(), weighter);
    }
}

/// <summary>A function after a linear layer.</summary>
internal sealed class Applied : nn.Module<Tensor, Tensor>
{
    private readonly Linear layer;
    private readonly Func<Tensor, Tensor> function;

    public Applied(int outputs, Func<Tensor, Tensor> function, bool register = true) : base(nameof(Applied))
    {
        layer = nn.Linear(3, outputs);
        this.function = function;
        if (register)
        {
            RegisterComponents();
        }
    }

    public override Tensor forward(Tensor input) => function(layer.call(input));
}
