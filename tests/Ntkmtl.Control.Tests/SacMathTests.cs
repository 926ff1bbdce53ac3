using Ntkmtl.Training;
using Ntkmtl.Training.Metrics;
using TorchSharp;
using static TorchSharp.torch;

namespace Ntkmtl.Control.Tests;

public sealed class SacMathTests : IDisposable
{
    private static readonly string[] Names = ["a", "b", "c"];

    private readonly DisposeScope scope = NewDisposeScope();

    public SacMathTests() => manual_seed(0);

    public void Dispose() => scope.Dispose();

    [Theory]
    [InlineData("Shared", "ntkmtl")]
    [InlineData("Shared", "ls")]
    [InlineData("Encoder", "ntkmtl")]
    [InlineData("Heads", "ntkmtl")]
    public void The_actors_gradient_is_the_weighted_sum_of_plain_backward_passes(string policy, string method)
    {
        using var agent = new SacAgent(Enum.Parse<Policy>(policy), 8, Names, observationSize: 3, actionSize: 2);
        agent.to(ScalarType.Float64);
        Tensor observations = randn(3, 5, 3, ScalarType.Float64);
        var (losses, _) = agent.ActorLosses(observations, tensor(7.0));
        var (names, parameters) = (agent.Actor.named_parameters().Select(each => each.name), agent.Actor.parameters().ToArray());
        bool[] shared = [.. names.Select(name => !name.Contains("heads"))];
        Tensor plain = losses(agent.Actor.Predict(observations), 0).mean([1]);
        Tensor[][] gradients = [.. Enumerable.Range(0, 3).Select(task =>
        {
            agent.zero_grad();
            autograd.backward([plain[task]], retain_graph: true);
            return parameters.Select(parameter => parameter.grad?.clone() ?? zeros_like(parameter)).ToArray();
        })];
        double[] eigenvalues =
            [.. gradients.Select(own => own.Where((_, i) => shared[i]).Sum(part => part.square().sum().ToDouble()))];
        double[] weights = [.. eigenvalues.Select(value => method == "ls" ? 1 : Math.Sqrt(eigenvalues.Average() / value))];

        agent.zero_grad();
        using var weighter = TaskWeighter.Create(method);
        StepReport report = agent.Actor.Backward(observations, losses, weighter);

        Assert.Equal(plain.Doubles(), report.Losses, (one, other) => Math.Abs(one - other) < 1e-12);
        foreach (var (i, parameter) in parameters.Index())
        {
            Tensor expected = stack(gradients.Select((own, task) => own[i] * (shared[i] ? weights[task] : 1))).sum([0]);
            Assert.True(expected.allclose(parameter.grad!, 1e-10, 1e-12));
        }

        Assert.All(agent.Critics.parameters(), parameter => Assert.Null(parameter.grad));
    }

    [Fact]
    public void A_draws_log_density_is_that_of_a_squashed_normal()
    {
        using var agent = new SacAgent(Policy.Shared, 8, ["only"], observationSize: 1, actionSize: 1);
        manual_seed(5);
        double noise = randn(1, 1, 1).ToDouble();
        manual_seed(5);
        var (losses, logDensities) = agent.ActorLosses(zeros(1, 1, 1), tensor(0f));
        losses(tensor([0.3f, -0.5f]).view(1, 1, 2), 0);

        double deviation = Math.Exp(-0.5), raw = 0.3 + (deviation * noise);
        double density = MathNet.Numerics.Distributions.Normal.PDF(0.3, deviation, raw) / (1 - Math.Pow(Math.Tanh(raw), 2));
        Assert.Equal(Math.Log(density), logDensities.ToDouble(), 1e-5);
    }

    [Fact]
    public void A_terminal_transition_is_worth_its_reward_alone()
    {
        using var agent = new SacAgent(Policy.Shared, 8, ["only"], observationSize: 1, actionSize: 1);
        Tensor any = ones(1, 2, 1);

        double[] returns = agent.Returns(new Transitions(any, any, any, full(1, 2, 3f), tensor([0f, 1f]).view(1, 2))).Doubles();

        Assert.Equal(3, returns[0]);
        Assert.NotEqual(3, returns[1]);
    }

    [Fact]
    public void The_actors_losses_are_positive_when_entropy_outweighs_the_returns()
    {
        using var agent = new SacAgent(Policy.Shared, 8, Names, observationSize: 1, actionSize: 12);
        Tensor observations = randn(3, 64, 1);

        var (losses, _) = agent.ActorLosses(observations, agent.PositiveShift(zeros(3, 64)));

        Assert.All(losses(agent.Actor.Predict(observations), 0).mean([1]).Doubles(), loss => Assert.True(loss > 0));
    }

    [Fact]
    public void Each_tasks_temperature_moves_by_its_own_entropy()
    {
        using var agent = new SacAgent(Policy.Shared, 8, ["sure", "unsure"], observationSize: 1, actionSize: 2);

        agent.TemperatureBackward(tensor([5f, 3f, -1f, 1f]).view(2, 2));

        Assert.Equal([-2, 2], agent.get_parameter("logTemperatures")!.grad!.Doubles());
    }

    [Fact]
    public void Each_task_is_standardised_by_its_own_episodes()
    {
        using var scale = new ObservationScale(tasks: 2, size: 2);
        scale.Add(0, new Episode([1, 5, 3, 5], [0], [0], Terminal: false));
        scale.Add(0, new Episode([1, 5, 3, 5], [0], [0], Terminal: false));

        double[] scaled = scale.Current().Apply(full(2, 1, 2, 6f)).Doubles();

        Assert.Equal([4 / Math.Sqrt(1.001), 1 / Math.Sqrt(0.001), 6, 6], scaled, (one, other) => Math.Abs(one - other) < 1e-4);
    }

    [Fact]
    public void A_buffer_samples_whole_transitions_of_its_latest_episodes_evenly()
    {
        var buffer = new ReplayBuffer(observationSize: 1, actionSize: 1, capacity: 4);
        buffer.Add(new Episode([90, 91, 92], [0, 0], [0, 0], Terminal: false));
        buffer.Add(new Episode([10, 11, 12, 13], [0.1f, 0.2f, 0.3f], [1, 2, 3], Terminal: false));
        buffer.Add(new Episode([20, 21], [0.4f], [4], Terminal: true));
        float[] rows = new float[4000 * buffer.RowSize];

        buffer.Sample(new RandomStream(0, Draw.Step), rows);

        var drawn = rows.Chunk(buffer.RowSize).GroupBy(row => row[0]).OrderBy(same => same.Key).ToArray();
        Assert.Equal(
            [[10, 11, 0.1f, 1, 1], [11, 12, 0.2f, 2, 1], [12, 13, 0.3f, 3, 1], [20, 21, 0.4f, 4, 0]],
            drawn.Select(same => same.First()));
        Assert.All(drawn, same => Assert.InRange(same.Count(), 900, 1100));
    }

    [Fact]
    public void A_buffer_that_is_cut_short_is_refused()
    {
        var buffer = new ReplayBuffer(1, 1, 10);
        buffer.Add(new Episode([1, 2], [0], [0], Terminal: false));
        using var bytes = new MemoryStream();
        buffer.Write(new BinaryWriter(bytes));

        Assert.Throws<InvalidDataException>(
            () => new ReplayBuffer(1, 1, 10).Read(new BinaryReader(new MemoryStream(bytes.ToArray()[..^1]))));
    }
}
