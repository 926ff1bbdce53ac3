using Ntkmtl.Problems.Benchmarks;
using Ntkmtl.Problems.Benchmarks.Scenes;
using Ntkmtl.Training;
using Ntkmtl.Training.Comparing;
using Ntkmtl.Training.Metrics;
using Ntkmtl.Training.Reports;
using Ntkmtl.Training.Runs;
using TorchSharp;
using static Ntkmtl.Cli.Tests.Problems.SampleImages;
using static TorchSharp.torch;

namespace Ntkmtl.Cli.Tests.Problems;

public sealed class SceneTests : ToolTest
{
    private string Root => PathOf("scenes");

    [Fact]
    public void Layers_keep_their_pixels_in_any_storage_and_unknown_values_are_masked()
    {
        using var scope = NewDisposeScope();
        Scenes(Root, SceneSet.NyuV2, 2, 2, height: 2, width: 3);
        Replace("val/image/1.npy", Npy("|u1", "(2, 3, 3)", [.. Enumerable.Range(0, 18).Select(at => (byte)(15 * at))]));
        Replace("val/label/1.npy", Npy<byte>("|u1", "(2, 3)", [255, 3, 1, 4, 2, 12], columnMajor: true));
        Replace("val/depth/1.npy", Npy<double>("<f8", "(2, 3)", [1, 0, 3, 4, 5, 6]));

        Batch batch = Open(SceneSet.NyuV2).Load(Split.Test, [1], augmentation: null);

        Assert.Equal([15, 60, 105, 150, 195, 240], (batch.Inputs[0][0, 1] * 255).round().Doubles());
        Assert.Equal([-1, 1, 2, 3, 4, 12], batch.Targets[0].Doubles());
        Assert.Equal([1, double.NaN, 3, 4, 5, 6], batch.Targets[1].Doubles());
        Assert.Equal([3, 0, 0, 0, 0, 0], batch.Targets[2].isnan().sum([1]).Doubles());
    }

    [Fact]
    public void Augmentation_zooms_and_mirrors_each_layer_by_its_own_rule()
    {
        using var scope = NewDisposeScope();
        Tensor ramp = arange(9, float32).view(1, 1, 3, 3), triple = ramp.expand(1, 3, 3, 3);

        // The window is 4 5 over 7 8.
        Tensor[] layers = new SceneAugmentation(Zoom: 1.5, Top: 1, Left: 1, Mirror: true).Apply([triple, ramp, ramp * 3, triple]);

        double[] smooth = [5, 4.5, 4, 6.5, 6, 5.5, 8, 7.5, 7], nearest = [5, 4, 4, 5, 4, 4, 8, 7, 7];
        Assert.Equal([.. smooth, .. smooth, .. smooth], layers[0].Doubles());
        Assert.Equal(nearest, layers[1].Doubles());
        Assert.Equal(nearest.Select(depth => 2 * depth), layers[2].Doubles());
        Assert.Equal([.. smooth.Select(x => -x), .. smooth, .. smooth], layers[3].Doubles());
    }

    [Fact]
    public void Augmentation_draws_every_window_that_fits()
    {
        var random = new RandomStream(0, Draw.Augmentation);

        var drawn = Enumerable.Range(0, 999).Select(_ => SceneAugmentation.Draw(random, (6, 6)));

        // Windows of 6 × 6, 5 × 5 and 4 × 4, each plain or mirrored.
        Assert.Equal(2 * (1 + 4 + 9), drawn.Distinct().Count());
    }

    [Fact]
    public void Losses_are_means_over_the_valid_pixels()
    {
        using var scope = NewDisposeScope();
        Scenes(Root, SceneSet.NyuV2, 2, 2, height: 5, width: 7);
        SceneProblem problem = Open(SceneSet.NyuV2);
        Batch batch = problem.Load(Split.Test, [0, 1], augmentation: null);
        Tensor label = batch.Targets[0], depth = batch.Targets[1].nan_to_num(0), normal = batch.Targets[2].nan_to_num(0) / 2;
        ITaskModel model = problem.CreateModel([0, 1, 2]);
        ProcessSettings.GuardConvolutions(model.Module);
        IReadOnlyList<Tensor> outputs = model.Predict(batch.Inputs);
        const double Valid = 2 * ((5 * 7) - 1);

        var losses = model.Bind(batch with { Targets = [label, batch.Targets[1], batch.Targets[2] / 2] }).Losses();

        Tensor likelihoods = outputs[0].log_softmax(1).gather(1, label.clamp_min(0).unsqueeze(1)).squeeze(1);
        Tensor directions = outputs[2] / outputs[2].square().sum([1], keepdim: true).sqrt();
        Assert.Equal(-(likelihoods * label.ge(0)).sum().ToDouble() / Valid, losses[0], 1e-5);
        Assert.Equal(((outputs[1] - depth).abs() * depth.ne(0)).sum().ToDouble() / Valid, losses[1], 1e-5);
        Assert.Equal(1 - ((directions * normal).sum().ToDouble() / Valid), losses[2], 1e-5);
    }

    [Fact]
    public void A_narrow_network_learns_the_demos_rooms()
    {
        set_num_threads(1);
        Scenes(Root, SceneSet.NyuV2, training: 48, test: 16, height: 16, width: 16);
        SceneProblem problem = Open(SceneSet.NyuV2, width: 8);
        var settings = new TrainingSettings(Epochs: 10, BatchSize: 8, LearningRate: 0.01) { Schedule = new(ScheduleKind.Cosine) };

        double[][] test = TrainingRun.Train(problem, new RunRequest(RunPath, "ntkmtl-sr", settings), Guarded).Test!;

        // The best answers that ignore the picture: the commonest class, the median depth and the mean normal.
        using var scope = NewDisposeScope();
        var truth = problem.Load(Split.Test, [.. Enumerable.Range(0, 16)], augmentation: null).Targets;
        Tensor[] constants =
        [
            truth[0].masked_select(truth[0].ge(0)).bincount(null, 13).view(1, -1, 1, 1),
            truth[1].masked_select(truth[1].gt(0)).median().view(1, 1, 1, 1),
            truth[2].nan_to_num(0).mean([0, 2, 3], keepdim: true),
        ];
        double[] blind = [.. constants.Select((constant, task) =>
        {
            IMetricAccumulator metrics = problem.Measure(task);
            metrics.Add(constant.expand(16, -1, 16, 16), truth[task]);
            return metrics.Values()[0];
        })];
        Assert.True(
            test[0][0] > 3 * blind[0] && test[1][0] < 0.95 * blind[1] && test[2][0] < 0.75 * blind[2],
            $"{test[0][0]}, {test[1][0]} and {test[2][0]} against {string.Join(", ", blind)}.");
    }

    [Fact]
    public void A_run_that_loads_ahead_stops_and_resumes_exactly()
    {
        Scenes(Root, SceneSet.CityScapes, training: 6, test: 2, height: 8, width: 8);
        SceneProblem problem = Open(SceneSet.CityScapes, width: 1);
        var request = new RunRequest(RunPath, "ntkmtl-sr", problem.Defaults with { Epochs = 1, BatchSize = 2 });
        using var stopper = new StopAfterOneStep();

        TrainingRun.Train(problem, request with { Folder = PathOf("unbroken") }, Guarded);
        Assert.Throws<OperationCanceledException>(() =>
            TrainingRun.Train(problem, request, new() { Observer = stopper, Cancellation = stopper.Token }));
        TrainingRun.Train(problem, request, new() { Existing = ExistingRun.Resume });

        AssertSameRun(PathOf("unbroken"), RunPath);
    }

    [Fact]
    public void The_tool_compares_with_trained_baselines_and_never_sets_a_reduced_run_against_the_paper()
    {
        Scenes(Root, SceneSet.CityScapes, training: 6, test: 4, height: 8, width: 8);
        string[] command =
        [
            "compare", Root, "--benchmark", "cityscapes", "--methods", "ls", "--seeds", "1", "--width", "1", "--epochs", "1",
            "--subset", "5", "--out", RunPath, "--json",
        ];

        Run([.. command, "--baseline", "paper"]).Refused("3/0/2, not 2975/0/500", "images of (8, 8), not (128, 256)");
        var result = Run(command).Json;

        Assert.InRange(Metric(result.GetProperty("single_task"), "depth", "abs_error"), 0.1, 10);
        Assert.InRange(Metric(result.GetProperty("results")[0], "segmentation", "pixel_accuracy"), 0, 100);
    }

    [Fact]
    public void A_published_row_takes_the_place_of_trained_baselines()
    {
        Scenes(Root, SceneSet.CityScapes, training: 2, test: 2, height: 8, width: 8);
        SceneProblem problem = Open(SceneSet.CityScapes, width: 1);

        ComparisonRuns runs = Experiment.Compare(
            _ => problem, ["ls"], 1, problem.Defaults with { Epochs = 1 }, RunPath, new(), [[50, 80], [1, 2]]);
        new Report("rooms", RunPath, problem, Guarded).Write(runs);

        ComparisonResult result = runs.Summarize();
        double[] own = [.. result.Results[0].Tasks.SelectMany(task => task.Metrics.Values)];
        Assert.Equal(25 * (-(own[0] / 50) - (own[1] / 80) + own[2] + (own[3] / 2)), result.Results[0].DeltaM, 1e-9);
        Assert.True(result.SingleTask!.FromPaper);
        Assert.Contains("against the paper", File.ReadAllText(Path.Combine(RunPath, RunFolder.ReportFile)));
        Assert.Single(Directory.GetDirectories(Path.Combine(RunPath, "seed-0")));
    }

    [Fact]
    public void A_wrong_folder_or_a_bad_file_is_refused_before_training()
    {
        Scenes(Root, SceneSet.CityScapes, 2, 2, height: 1, width: 2);
        Outcome Start(string benchmark = "cityscapes") => Run("train", Root, "--benchmark", benchmark, "--out", RunPath);

        Start("nyuv2").Refused("train/label", "{train,val}/{image,label,depth,normal}", "https://");
        Replace("val/depth/1.npy", Npy<float>("<f4", "(1, 2, 1)", [1, float.NaN]));
        Start().Refused("1.npy", "NaN");
        Replace("val/label_7/1.npy", Npy<float>("<f4", "(1, 2)", [1, 7]));
        Start().Refused("1.npy", "7 is not a class from 0 to 6");
        Replace("val/depth/0.npy", Npy<float>("<f4", "(2, 1, 1)", [1, 2]));
        Start().Refused("0.npy", "(2, 1, 1), where (1, 2, 1)");
        File.Delete(Path.Combine(Root, "train/image/1.npy"));
        Start().Refused("1.npy", "missing");
        Assert.False(Path.Exists(RunPath));
    }

    private SceneProblem Open(SceneSet set, int width = 2)
    {
        var request = new BenchmarkRequest(Root) { Width = width };
        return new SceneProblem(new SceneFiles(set, request), request);
    }

    private void Replace(string file, byte[] content) => File.WriteAllBytes(Path.Combine(Root, file), content);
}
