using Ntkmtl.Control;
using Ntkmtl.Problems.Rooms;
using Ntkmtl.Problems.Tabular;
using Ntkmtl.Training;
using Ntkmtl.Training.Comparing;
using Ntkmtl.Training.Runs;
using OwnEnvironments;
using TorchSharp;

namespace Ntkmtl.Cli.Tests.Runs;

public sealed class ResumeTests : ToolTest
{
    public ResumeTests() => torch.set_num_threads(1);

    public static TheoryData<string> Methods() => [.. TaskWeighter.Methods.Select(method => method.Name)];

    // Tensor.TotalCount would not do: it never counts down for a tensor that became a parameter.
    private static long LiveTensors => DisposeScopeManager.Statistics.ThreadTotalLiveCount;

    // With batches of 4, some have no price, and the last takes the rows that are left over.
    [Theory]
    [MemberData(nameof(Methods))]
    public void Every_method_resumes_bit_for_bit(string method)
    {
        string file = Write("sparse.csv", HouseLines(20).Select((line, row) =>
            row % 2 == 0 ? line : string.Join(',', line.Split(',').Select((cell, column) => column == 3 ? "" : cell))));
        var problem = new TableProblem(
            TableData.Read(new TableRequest(file, ["style", "price", "sold"]) { Width = 8, Depth = 2 }), seed: 0);

        AssertResumes(problem, method, new TrainingSettings(7, 4, 0.01) { Schedule = new(ScheduleKind.Plateau, Epochs: 1) });
    }

    [Theory]
    [InlineData("ntkmtl-sr")]
    [InlineData("famo")]
    public void Batch_norm_augmentation_and_torchs_random_numbers_resume_too(string method) =>
        AssertResumes(new NoisyRooms(), method, new TrainingSettings(3, 4, 0.01) { Schedule = new(ScheduleKind.Cosine) });

    [Theory]
    [InlineData("ntkmtl", "Shared")]
    [InlineData("rlw", "Encoder")]
    [InlineData("famo", "Heads")]
    [InlineData("ntkmtl-tracked", "Heads")]
    public void Sac_resumes_bit_for_bit(string method, string policy) => AssertResumes(
        new ControlProblem(
            "points",
            [new Approach(), new Oppose()],
            "",
            new(Enum.Parse<Policy>(policy), Width: 8, Goals: 2) { Standardize = policy == "Shared" }),
        method,
        new TrainingSettings(3, 8, 0.01));

    [Fact]
    public void A_finished_run_can_be_given_more_epochs()
    {
        Train("--epochs", "4").Succeeded();
        Directory.Move(RunPath, PathOf("unbroken"));
        Train("--epochs", "2").Succeeded();

        Train("--epochs", "4", "--resume").Succeeded();

        AssertSameRun(PathOf("unbroken"), RunPath);
    }

    [Fact]
    public void A_run_leaves_no_tensors_behind()
    {
        Train().Succeeded();
        long before = LiveTensors;

        Train("--epochs", "2", "--overwrite").Succeeded();
        Assert.Equal(before, LiveTensors);

        Train("--epochs", "20", "--overwrite").Succeeded();
        Assert.Equal(before, LiveTensors);
    }

    private void AssertResumes(Problem problem, string method, TrainingSettings settings)
    {
        Experiment.Train(problem, new RunRequest(PathOf("unbroken"), method, settings), Guarded);
        int stops = 0;
        while (true)
        {
            // Epochs have 3 steps, so stops fall within an epoch and just before its validation.
            using var stopper = new Stopper(steps: 4);
            try
            {
                var context = Guarded with { Existing = ExistingRun.Resume, Observer = stopper, Cancellation = stopper.Token };
                Experiment.Train(problem, new RunRequest(RunPath, method, settings), context);
                break;
            }
            catch (OperationCanceledException)
            {
                stops++;
            }
        }

        Assert.True(stops >= 2);
        AssertSameRun(PathOf("unbroken"), RunPath);
    }

    private sealed class NoisyRooms() : RoomsProblem(seed: 0, new RoomsSize(Training: 12, HeldOut: 4, Height: 6, Width: 8))
    {
        public override Batch Load(Split split, ReadOnlySpan<int> rows, RandomStream? augmentation)
        {
            Batch batch = base.Load(split, rows, augmentation);
            return batch with { Inputs = [batch.Inputs[0] * (augmentation?.Between(0.5, 1) ?? 1)] };
        }

        public override ITaskModel CreateModel(IReadOnlyList<int> tasks) => new WithDropout(base.CreateModel(tasks));
    }

    private sealed class WithDropout(ITaskModel inner) : ITaskModel
    {
        public torch.nn.Module Module => inner.Module;

        public TaskBatch Bind(Batch batch) =>
            inner.Bind(batch with { Inputs = [torch.nn.functional.dropout(batch.Inputs[0], 0.2)] });

        public IReadOnlyList<torch.Tensor> Predict(IReadOnlyList<torch.Tensor> inputs) => inner.Predict(inputs);
    }

    private sealed class Stopper(int steps) : CancellationTokenSource, IRunObserver
    {
        public void Advance(int epoch, int epochs, double done)
        {
            if (--steps == 0)
            {
                Cancel();
            }
        }

        public void Plan(int runs) { }

        public void Begin(string label, double done) { }

        public void End(RunRecord? run) { }

        public void Note(string text) { }
    }
}
