using Ntkmtl.CompilerServices;

namespace Ntkmtl.Runtime.Tests;

/// <summary>A trunk and one head with any options, which attributes would need a class each for.</summary>
internal sealed class OneHead : nn.Module
{
    private readonly Linear trunk = nn.Linear(3, 3, dtype: float64);
    private readonly nn.Module<Tensor, Tensor> head;

    public OneHead(nn.Module<Tensor, Tensor> head) : base(nameof(OneHead))
    {
        this.head = head.to(float64);
        RegisterComponents();
    }

    public Tensor Output(Tensor input) => head.call(trunk.call(input));

    public StepReport Step(HeadOptions options, Tensor input, Tensor target, Tensor? rowWeights = null, string method = "ls")
    {
        var builder = new BatchBuilder<Tensor>(this, x => [trunk.call(x)], (x, map) => map(x)).WholeTrunk("trunk", trunk);
        options = options with { RowWeightsFrom = rowWeights is null ? null : "Weights" };
        builder = head is Linear linear ? builder.LinearHead(options, linear, target) : builder.ModuleHead(options, head, target);
        using var weighter = TaskWeighter.Create(method);
        zero_grad();
        return weighter.Backward(builder.Argument("Weights", rowWeights).Bind(input));
    }

    /// <summary>Checks the sum of the losses and every gradient against a loss of the output that is written by hand.</summary>
    public StepReport AssertLoss(
        HeadOptions options, Tensor input, Tensor target, Func<Tensor, Tensor> byHand, Tensor? rowWeights = null)
    {
        Tensor expected = byHand(Output(input));
        StepReport step = Step(options, input, target, rowWeights);
        Close.Equal([expected.ToDouble()], [step.Losses.Sum()]);
        Close.Equal(Definition.Flat(expected, [.. parameters()]).ToDoubles(), this.Gradient());
        return step;
    }
}
