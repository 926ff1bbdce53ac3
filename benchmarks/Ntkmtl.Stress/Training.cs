using TorchSharp.Modules;
using static TorchSharp.torch;

namespace Ntkmtl.Stress;

/// <summary>Steps of a tiny model on synthetic rows, which spend most of their time entering and leaving libtorch.</summary>
internal static class Training
{
    public static string[] Cases(string methods, string optimizers) =>
        [.. methods.Split(',').SelectMany(method => optimizers.Split(',').Select(optimizer => $"{method}/{optimizer}"))];

    public static Action Create(string name)
    {
        if (name.Split('/') is not [string method, string optimizerName])
        {
            throw new ArgumentException($"Unknown case '{name}'.");
        }

        var model = new Tiny();
        var weighter = TaskWeighter.Create(method);
        optim.Optimizer optimizer = optimizerName switch
        {
            "adam" => optim.Adam(model.parameters(), 1e-3),
            "adamw" => optim.AdamW(model.parameters(), 1e-3),
            "sgd" => optim.SGD(model.parameters(), 1e-3, momentum: 0.9, weight_decay: 1e-4),
            _ => throw new ArgumentException($"Unknown optimiser '{optimizerName}'. The optimisers are adam, adamw and sgd."),
        };
        return () =>
        {
            using var scope = NewDisposeScope();
            Tensor x = randn(16, 8);
            var targets = new Tiny.Targets(x[.., 0..1] + (0.1 * randn(16, 1)), x[.., 1..4].argmax(1));
            optimizer.zero_grad();
            double loss = model.Backward(x, targets, weighter).Losses.Sum();
            optimizer.step();

            // A freed learning rate need not throw. The loss starts near 2.
            if (loss > 20)
            {
                throw new ArithmeticException($"The loss has jumped to {loss}.");
            }
        };
    }
}

internal sealed partial class Tiny
{
    [SharedTrunk] private readonly Sequential trunk = nn.Sequential(nn.Linear(8, 16), nn.ReLU());
    [TaskHead(TaskLoss.MeanSquaredError)] private readonly Linear size = nn.Linear(16, 1);
    [TaskHead(TaskLoss.CrossEntropy)] private readonly Linear kind = nn.Linear(16, 3);
}
