using Ntkmtl.Models.Control;
using Ntkmtl.Training;
using Ntkmtl.Training.Runs;
using OwnEnvironments;

namespace Ntkmtl.Control.Tests;

public sealed class EnvironmentFaultTests : ToolTest
{
    [Fact]
    public void Tasks_must_fit_together()
    {
        string Refusal(ITaskEnvironment second) =>
            Assert.Throws<InputException>(() => new ControlProblem("points", [new Approach(), second], "", new())).Message;

        Assert.Contains("name of its own", Refusal(new Approach()));
        Assert.Contains("same sizes", Refusal(new Fragile(_ => false) { ObservationSize = 5 }));
        Assert.Contains("at least 1", Refusal(new Fragile(_ => false) { ObservationSize = 0 }));
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void A_failed_episode_never_reaches_the_replay_buffer(bool throws)
    {
        RunRecord run = TrainWith(new Fragile(goal => goal == 1) { Throws = throws });

        using Checkpoint saved = RunFolder.Read(RunPath);
        var buffer = new ReplayBuffer(4, 2, 1000);
        buffer.Read(new BinaryReader(new MemoryStream(saved.Read(SacLearner.ReplayPart))));
        float[] rows = new float[500 * buffer.RowSize];
        buffer.Sample(new RandomStream(0, Draw.Step), rows);
        Assert.All(rows.Chunk(buffer.RowSize), row => Assert.Equal(0, row[0]));
        Assert.Contains(run.Notes, note => note.Contains("episode of fragile was dropped"));
        Assert.Equal([0.5, 3], run.Test![0]);
    }

    [Fact]
    public void A_task_that_always_fails_is_named() => Assert.Contains(
        "'fragile': its first 5 episodes", Assert.Throws<InputException>(() => TrainWith(new Fragile(_ => true))).Message);

    [Fact]
    public void A_mistake_in_an_environment_names_its_task_and_method() => Assert.Contains(
        "'fragile': Fragile.Act threw KeyNotFoundException",
        Assert.Throws<InputException>(() => TrainWith(new Fragile(_ => throw new KeyNotFoundException()))).Message);

    [Fact]
    public void Replay_buffers_that_no_checkpoint_could_hold_are_refused()
    {
        var problem = new ControlProblem("fragile", [new Fragile(_ => false) { ObservationSize = 6000 }], "", new());

        problem.Check("ls", problem.Defaults with { Epochs = 100 });
        Assert.Contains("2 GB", Assert.Throws<InputException>(() => problem.Check("ls", problem.Defaults)).Message);
    }

    private RunRecord TrainWith(ITaskEnvironment task) => TrainingRun.Train(
        new ControlProblem("fragile", [task], "", new(Width: 8)),
        new RunRequest(RunPath, "ls", new TrainingSettings(8, 4, 0.001)),
        new RunContext());

    /// <summary>Shows its goal and succeeds at once, but breaks down on the third action of some goals.</summary>
    private sealed class Fragile(Func<int, bool> breaks) : ITaskEnvironment
    {
        private int goal, actions;

        public bool Throws { get; init; }

        public string Name => "fragile";

        public int ObservationSize { get; init; } = 4;

        public int ActionSize => 2;

        public int EpisodeLength => 3;

        public int GoalCount => 2;

        public void Reset(int goal, Span<float> observation)
        {
            (this.goal, actions) = (goal, 0);
            observation.Fill(goal);
        }

        public ActionOutcome Act(ReadOnlySpan<float> action, Span<float> observation)
        {
            bool broken = ++actions == 3 && breaks(goal);
            observation.Fill(broken ? float.NaN : goal);
            return broken && Throws ? throw new ArithmeticException("It blew up.") : new ActionOutcome(1, Success: true);
        }
    }
}
