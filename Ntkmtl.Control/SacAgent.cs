using Ntkmtl.Models.Control;
using TorchSharp.Modules;
using static TorchSharp.torch;

namespace Ntkmtl.Control;

/// <summary>Soft actor-critic's networks and losses (Haarnoja et al., 2018), with a temperature for each task.</summary>
internal sealed class SacAgent : nn.Module
{
    public const double Discount = 0.99;
    private const double TargetRate = 0.005, LeastLogDeviation = -20, LargestLogDeviation = 2;

    private readonly TaskNetwork actor;
    private readonly TaskNetwork critics;
    private readonly TaskNetwork targets;
    private readonly Parameter logTemperatures;
    private readonly ObservationScale? scale;
    private readonly int actionSize;

    public SacAgent(
        Policy policy, int width, IReadOnlyList<string> names, int observationSize, int actionSize, bool standardize = false)
        : base(nameof(SacAgent))
    {
        this.actionSize = actionSize;
        var twins = new ControlShape(observationSize + actionSize, width, Outputs: 1, Copies: 2);
        actor = TaskNetwork.Create(policy, new ControlShape(observationSize, width, 2 * actionSize, Copies: 1), names);
        critics = TaskNetwork.Create(policy, twins, names);
        targets = TaskNetwork.Create(policy, twins, names);
        logTemperatures = nn.Parameter(zeros(names.Count, 1));
        scale = standardize ? new ObservationScale(names.Count, observationSize) : null;
        RegisterComponents();
        MoveTargets(1);
    }

    public TaskNetwork Actor => actor;

    public TaskNetwork Critics => critics;

    /// <summary>What the caller must apply to all observations, if anything.</summary>
    public ObservationScale? Scale => scale;

    /// <summary>Actions for observations [tasks, rows, numbers]: drawn from the policy, or its likeliest ones.</summary>
    public Tensor Act(Tensor observations, bool explore)
    {
        using var noGradients = no_grad();
        Tensor outputs = actor.Predict(observations);
        return explore ? Draw(outputs, Noise(observations)).Actions : outputs.narrow(2, 0, actionSize).tanh();
    }

    /// <summary>What the critics should say of each transition: its reward, and the soft value of where it led.</summary>
    public Tensor Returns(Transitions batch)
    {
        using var noGradients = no_grad();
        var (actions, logDensities) = Draw(actor.Predict(batch.Next), Noise(batch.Next));
        Tensor values = targets.Predict(cat([batch.Next, actions], 2)).amin([2]) - (logTemperatures.exp() * logDensities);
        return batch.Rewards + (Discount * batch.Continues * values);
    }

    public static BlockLosses CriticLosses(Tensor returns) => (outputs, first) =>
        (outputs - returns.narrow(0, first, outputs.size(0)).unsqueeze(2)).square().sum([2]);

    /// <summary>The actor's losses on these observations, and the log densities of the actions that they drew.</summary>
    /// <remarks>
    /// The losses are minus a value, and many methods need positive ones. All get the same <paramref name="shift"/>, which
    /// changes no gradient.
    /// </remarks>
    public (BlockLosses Losses, Tensor LogDensities) ActorLosses(Tensor observations, Tensor shift)
    {
        Tensor noise = Noise(observations), temperatures = logTemperatures.detach().exp();
        Tensor drawn = zeros(observations.shape[..2], observations.dtype, observations.device);
        return (Losses, drawn);

        Tensor Losses(Tensor outputs, int first)
        {
            Tensor Own(Tensor all) => all.narrow(0, first, outputs.size(0));
            var (actions, logDensities) = Draw(outputs, Own(noise));
            Own(drawn).copy_(logDensities.detach());
            Tensor values = JudgeByFixedCritics(cat([Own(observations), actions], 2), first).amin([2]);
            return (Own(temperatures) * logDensities) - values + shift;
        }
    }

    /// <summary>The critics' values, differentiable in the inputs alone: the actor's loss must not train the critics.</summary>
    private Tensor JudgeByFixedCritics(Tensor inputs, int first)
    {
        Tensor[] weights = [.. critics.parameters()];
        Array.ForEach(weights, weight => weight.requires_grad = false);
        try
        {
            return critics.Predict(inputs, first);
        }
        finally
        {
            Array.ForEach(weights, weight => weight.requires_grad = true);
        }
    }

    /// <summary>
    /// Twice what the actor's losses can lie below 0: the critics are fitted to the returns, and a bounded action's entropy is
    /// under 1 for each of its numbers.
    /// </summary>
    public Tensor PositiveShift(Tensor returns) =>
        1 + (2 * (returns.abs().max() + (actionSize * logTemperatures.detach().exp().max())));

    /// <summary>Sets the gradient that steers each task's entropy to minus the size of an action.</summary>
    public void TemperatureBackward(Tensor logDensities) =>
        logTemperatures.grad = actionSize - logDensities.mean([1], keepdim: true);

    public void MoveTargets(double rate = TargetRate)
    {
        using var noGradients = no_grad();
        using var scope = NewDisposeScope();
        foreach (var (target, source) in targets.parameters().Zip(critics.parameters()))
        {
            target.mul_(1 - rate).add_(source, rate);
        }
    }

    private Tensor Noise(Tensor blocks) => randn([blocks.size(0), blocks.size(1), actionSize], blocks.dtype, blocks.device);

    /// <summary>A normal draw squashed by tanh, with its log density.</summary>
    private (Tensor Actions, Tensor LogDensities) Draw(Tensor outputs, Tensor noise)
    {
        Tensor logDeviations = outputs.narrow(2, actionSize, actionSize).clamp(LeastLogDeviation, LargestLogDeviation);
        Tensor raw = outputs.narrow(2, 0, actionSize) + (logDeviations.exp() * noise);

        // log(1 - tanh² x), in a form that stays finite where tanh rounds to 1.
        Tensor logSlopes = 2 * (Math.Log(2) - raw - nn.functional.softplus(-2 * raw));
        Tensor logNormal = (-0.5 * noise.square()) - (0.5 * Math.Log(Math.Tau));
        return (raw.tanh(), (logNormal - logDeviations - logSlopes).sum([2]));
    }
}
