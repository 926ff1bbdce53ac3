using Ntkmtl.Problems.Rooms;
using Ntkmtl.Problems.Tabular;
using Ntkmtl.Training;
using Ntkmtl.Training.Runs;

namespace Ntkmtl.Cli.Tests.Reports;

public sealed class ReportCommandTests : ToolTest
{
    [Fact]
    public void Watching_changes_no_weight_and_gives_what_ntkmtl_measures_by_task()
    {
        // With one batch to an epoch, the probe is the first step's batch in another order.
        string[] options = ["--method", "ntkmtl", "--raw-targets", "--batch-size", "200"];
        Train([.. options, "--watch-every", "1"]).Succeeded();
        Train([.. options, "--watch-every", "0", "--out", PathOf("unwatched")]).Succeeded();

        using Checkpoint watched = RunFolder.Read(RunPath), unwatched = RunFolder.Read(PathOf("unwatched"));
        Assert.Equal(unwatched.Read(Checkpoint.LastWeights), watched.Read(Checkpoint.LastWeights));
        Assert.Equal([0, 1, 2], watched.Run.Watched.Select(sample => sample.Step));
        Assert.All(watched.Run.History[0].Eigenvalues.Zip(watched.Run.Watched[0].Eigenvalues),
            pair => Assert.Equal(1, pair.First / pair.Second, 1e-3));
        Assert.Equal(1 + (3 * 3), File.ReadAllLines(Path.Combine(RunPath, RunFolder.WatchedFile)).Length);
        Assert.Contains("<b>price</b> is typically", Read(RunPath, RunFolder.ReportFile).Replace('\n', ' '));
        Assert.DoesNotContain("NTK eigenvalue", Read(PathOf("unwatched"), RunFolder.ReportFile));
    }

    [Theory]
    [InlineData(2)]
    [InlineData(3)]
    [InlineData(4)]
    public void A_resumed_run_has_the_report_and_events_of_an_unbroken_one(int stopAfter)
    {
        string[] options = ["--method", "ls", "--watch-every", "2", "--tensorboard"];
        Train([.. options, "--out", PathOf("unbroken")]).Succeeded();
        var problem =
            new TableProblem(TableData.Read(new TableRequest(Houses, ["style", "price", "sold"]) { Width = 8, Depth = 2 }), 0);
        using var stop = new CancellationTokenSource();
        var context = new RunContext { TensorBoard = true, Observer = new Stopper(stop, stopAfter), Cancellation = stop.Token };
        Assert.Throws<OperationCanceledException>(() =>
            TrainingRun.Train(problem, new(RunPath, "ls", problem.Defaults with { Epochs = 2, WatchEvery = 2 }), context));

        Train([.. options, "--resume"]).Succeeded();

        Assert.Equal(Read(PathOf("unbroken"), RunFolder.ReportFile), Read(RunPath, RunFolder.ReportFile));
        Assert.Equal(Read(PathOf("unbroken"), RunFolder.WatchedFile), Read(RunPath, RunFolder.WatchedFile));
        Assert.Equal(Scalars(PathOf("unbroken")), Scalars(RunPath));
        Assert.Contains((6, "loss/price"), Scalars(RunPath));
        Assert.Contains((4, "watched_eigenvalue/sold"), Scalars(RunPath));
        Assert.Equal(Scalars(RunPath).OrderBy(scalar => scalar.Step), Scalars(RunPath));
        Train("--method", "ls", "--resume").Refused("watch-every");
    }

    [Fact]
    public void A_comparison_has_every_section_and_keeps_names_as_text()
    {
        File.WriteAllLines(Houses, HouseLines(120).Skip(1).Prepend("area,age,town,=1+1,<img src=x>,style"));

        Compare("--targets", "style,=1+1,<img src=x>", "--methods", "ls", "uw", "--seeds", "2").Succeeded();

        string page = Read(RunPath, RunFolder.ReportFile), history =
            Read(Path.Combine(RunPath, "seed-0", "ls"), RunFolder.WatchedFile);
        Assert.All(
            ["Test results", "Gain over single-task", "Pull on the shared layers", "Training loss", "Weight", "NTK eigenvalue",
                "Task affinity"],
            section => Assert.Contains($">{section}", page));
        Assert.Contains("&lt;img src=x&gt;", page);
        Assert.All(["<img", "<script", "://", "NaN"], text => Assert.DoesNotContain(text, page));
        Assert.Contains(",'=1+1,", history);
    }

    [Fact]
    public void One_task_and_one_epoch_still_make_a_report()
    {
        Train("--targets", "price", "--epochs", "1").Succeeded();

        Assert.Contains("1 task, ntkmtl-sr", Read(RunPath, RunFolder.ReportFile));
        Assert.DoesNotContain("NaN", Read(RunPath, RunFolder.ReportFile));
    }

    [Theory]
    [InlineData(239, null, 0)]
    [InlineData(240, null, 1)]
    [InlineData(1, 5, 1)]
    public void A_short_run_of_a_large_network_is_watched_only_on_request(int steps, int? every, int measurements)
    {
        var rooms = new RoomsProblem(0, new RoomsSize(Training: 4, HeldOut: 1, Height: 8, Width: 8));
        var settings = new TrainingSettings(Epochs: steps, BatchSize: 4, LearningRate: 1e-3) { WatchEvery = every };
        var model = new ModelOnRows(rooms, new Enlarged(rooms.CreateModel([0, 1, 2])), [0, 1, 2], new RunContext());
        var run = new RunRecord(new RunSpec(rooms.Kind, [], rooms.Tasks, "ls", settings), null, 1, EpochTally.Empty(3));

        Assert.Equal(measurements, new RunWatch(rooms, model, settings).Observe(run).Watched.Count);
    }

    private static string Read(string folder, string name) => File.ReadAllText(Path.Combine(folder, name));

    private static List<(long Step, string Tag)> Scalars(string folder)
    {
        byte[] bytes = File.ReadAllBytes(Directory.GetFiles(Path.Combine(folder, "tensorboard")).Single());
        List<(long, string)> scalars = [];
        for (int start = 0; start < bytes.Length; start += 16 + BitConverter.ToInt32(bytes, start))
        {
            var message = Tensorboard.Event.Parser.ParseFrom(bytes, start + 12, BitConverter.ToInt32(bytes, start));
            scalars.AddRange(message.Summary?.Value.Select(value => (message.Step, value.Tag)) ?? []);
        }

        return scalars;
    }

    /// <summary>A small model that counts as a large one.</summary>
    private sealed class Enlarged(ITaskModel small) : ITaskModel
    {
        public TorchSharp.torch.nn.Module Module { get; } = TorchSharp.torch.nn.Linear(400, 400);

        public TaskBatch Bind(Batch batch) => small.Bind(batch);

        public IReadOnlyList<TorchSharp.torch.Tensor> Predict(IReadOnlyList<TorchSharp.torch.Tensor> inputs) =>
            small.Predict(inputs);
    }

    private sealed class Stopper(CancellationTokenSource stop, int steps) : IRunObserver
    {
        public void Advance(int epoch, int epochs, double done)
        {
            if (--steps == 0)
            {
                stop.Cancel();
            }
        }

        public void Plan(int runs) { }

        public void Begin(string label, double done) { }

        public void End(RunRecord? run) { }

        public void Note(string text) { }
    }
}
