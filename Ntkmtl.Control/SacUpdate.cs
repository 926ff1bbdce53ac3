using Ntkmtl.Training.Metrics;
using TorchSharp.Modules;
using static TorchSharp.torch;

namespace Ntkmtl.Control;

/// <summary>One SAC update: the critics, then the actor and the temperatures, then the targets.</summary>
internal sealed class SacUpdate(SacAgent agent, Func<TaskWeighter> createWeighter, double learningRate) : IDisposable
{
    /// <summary>It skips a parameter with no gradient, so it serves each network in turn.</summary>
    public Adam Optimizer { get; } = optim.Adam(agent.parameters(), learningRate);

    public TaskWeighter CriticWeighter { get; } = createWeighter();

    public TaskWeighter ActorWeighter { get; } = createWeighter();

    public (StepReport Critics, StepReport Actor) Take(Transitions batch)
    {
        using var scope = NewDisposeScope();
        Tensor returns = agent.Returns(batch);
        StepReport critics = Descend(
            agent.Critics, cat([batch.Observations, batch.Actions], 2), SacAgent.CriticLosses(returns), CriticWeighter);

        var (losses, logDensities) = agent.ActorLosses(batch.Observations, agent.PositiveShift(returns));
        StepReport actor =
            Descend(agent.Actor, batch.Observations, losses, ActorWeighter, () => agent.TemperatureBackward(logDensities));
        agent.MoveTargets();
        return (critics, actor);
    }

    public void Dispose()
    {
        CriticWeighter.Dispose();
        ActorWeighter.Dispose();
        Optimizer.Dispose();
    }

    private StepReport Descend(TaskNetwork network, Tensor inputs, BlockLosses losses, TaskWeighter weighter, Action? also = null)
    {
        using var scope = NewDisposeScope();
        StepReport report = network.Backward(inputs, losses, weighter);
        also?.Invoke();
        Optimizer.step();
        agent.zero_grad();

        // Such a method judges this step alone, so it must see the losses again before the other network moves.
        if (weighter.Traits.ReplaysBatch)
        {
            using var noGradients = no_grad();
            weighter.CompleteReplay(losses(network.Predict(inputs), 0).mean([1]).Doubles());
        }

        return report;
    }
}
