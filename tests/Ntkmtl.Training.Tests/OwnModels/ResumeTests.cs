using TorchSharp.Modules;
using static TorchSharp.torch;
using static TorchSharp.torch.optim.lr_scheduler;

namespace Ntkmtl.Training.Tests.OwnModels;

public sealed class ResumeTests : TrainerTest
{
    private static readonly Dictionary<string, Func<IEnumerable<Parameter>, double, optim.Optimizer>> Optimizers = new()
    {
        ["adam"] = (all, rate) => optim.Adam(all, rate),
        ["amsgrad"] = (all, rate) => optim.Adam(all, rate, amsgrad: true),
        ["sgd"] = (all, rate) => optim.SGD(all, rate, momentum: 0.9),
        ["adamw"] = (all, rate) => optim.AdamW(all, rate),
        ["adamax"] = (all, rate) => optim.Adamax(all, rate),
        ["nadam"] = (all, rate) => optim.NAdam(all, rate),
        ["radam"] = (all, rate) => optim.RAdam(all, rate),
        ["adagrad"] = (all, rate) => optim.Adagrad(all, rate),
        ["adadelta"] = (all, rate) => optim.Adadelta(all, rate),
        ["asgd"] = (all, rate) => optim.ASGD(all, rate),
        ["rmsprop"] = (all, rate) => optim.RMSProp(all, rate, momentum: 0.5, centered: true),
        ["rprop"] = (all, rate) => optim.Rprop(all, rate),
    };

    public static TheoryData<string> OptimizerNames => [.. Optimizers.Keys];

    [Theory]
    [MemberData(nameof(OptimizerNames))]
    public void A_cancelled_run_resumes_exactly(string optimizer) => AssertResumes(Data, With(optimizer));

    [Theory]
    [InlineData("adam")]
    [InlineData("sgd")]
    public void A_killed_run_resumes_exactly_from_its_last_epoch(string optimizer)
    {
        // A kill leaves the folder as it is at that moment, here in the second epoch.
        string unbroken = PathOf("unbroken");
        var snapshot = new Steps(step =>
        {
            if (step == 9)
            {
                Directory.CreateDirectory(Folder);
                File.Copy(Path.Combine(unbroken, "checkpoint.zip"), Path.Combine(Folder, "checkpoint.zip"));
                File.WriteAllText(Path.Combine(Folder, "checkpoint.zip.partial"), "cut short");
            }
        });
        var expected = Trainer.Fit(NewHouses(noisy: true), Data, With(optimizer) with { Folder = unbroken, Progress = snapshot });
        List<int> epochs = [];

        var resumed = Trainer.Fit(
            new Houses(noisy: true), Data,
            With(optimizer) with { Folder = Folder, Resume = true, OnEpoch = epoch => epochs.Add(epoch.Epoch) });

        Assert.Equal([2, 3], epochs);
        AssertSame(expected, resumed);
    }

    [Theory]
    [InlineData("ntkmtl-sr")]
    [InlineData("famo")]
    public void A_run_in_bfloat16_resumes_exactly(string method) =>
        AssertResumes(Data, With("adam") with { Method = method, Precision = Precision.BFloat16 });

    [Fact]
    public void A_schedule_of_each_update_resumes_between_accumulated_batches() => AssertResumes(Data, With("sgd") with
    {
        Method = "famo",
        BatchesPerUpdate = 4,
        Schedule = optimizer => OneCycleLR(optimizer, 0.05, total_steps: 7),
        ScheduleEachUpdate = true,
    });

    [Fact]
    public void A_schedule_that_follows_validation_resumes()
    {
        var opposite = TaskData.FromTensors(-X, Houses.Of(X));
        var options = Quick with { Epochs = 4, Schedule = optimizer => ReduceLROnPlateau(optimizer, patience: 0) };

        Assert.True(AssertResumes(Data.WithHeldOut(opposite, Data), options).History[^1].LearningRate < Quick.LearningRate);
    }

    [Fact]
    public void Batches_that_torch_draws_resume()
    {
        IEnumerable<(Tensor, Houses.Targets)> drawn =
            Enumerable.Range(0, 6).Select(_ => randn(16, 8)).Select(x => (x, Houses.Of(x)));

        AssertResumes(TaskData.FromBatches(drawn), Quick);
    }

    [Fact]
    public void A_finished_run_is_read_again_or_given_more_epochs()
    {
        var expected = Trainer.Fit(NewHouses(noisy: true), Data, Quick with { Epochs = 5, Folder = PathOf("unbroken") });
        var options = Quick with { Folder = Folder, Resume = true };
        var first = Trainer.Fit(NewHouses(noisy: true), Data, options);

        AssertSame(first, Trainer.Fit(new Houses(noisy: true), Data, options with { OnEpoch = _ => Assert.Fail("It trained.") }));
        AssertSame(expected, Trainer.Fit(new Houses(noisy: true), Data, options with { Epochs = 5 }));
        Assert.Equal(File.ReadAllText(PathOf("unbroken/report.html")), File.ReadAllText(PathOf("run/report.html")));
    }

    private static FitOptions With(string optimizer) =>
        Quick with { Optimizer = (model, rate) => Optimizers[optimizer](model.parameters(), rate) };

    private static void AssertSame(FitResult<Houses> expected, FitResult<Houses> actual)
    {
        AssertSameWeights(expected.Model, actual.Model);
        Assert.Equal(expected.History.SelectMany(epoch => epoch.Losses), actual.History.SelectMany(epoch => epoch.Losses));
        Assert.Equal(expected.History.SelectMany(epoch => epoch.Validation),
            actual.History.SelectMany(epoch => epoch.Validation));
        Assert.Equal(expected.History.Select(epoch => epoch.LearningRate), actual.History.Select(epoch => epoch.LearningRate));
    }

    private FitResult<Houses> AssertResumes(TaskData<Tensor, Houses.Targets> data, FitOptions options)
    {
        var expected = Trainer.Fit(NewHouses(noisy: true), data, options);
        options = options with { Folder = Folder, Resume = true };

        // An epoch has six steps or more, so the first stop is inside one.
        foreach (int steps in (int[])[3, 3, 2])
        {
            using var stop = new CancellationTokenSource();
            var stopping =
                options with { CancellationToken = stop.Token, Progress = new Steps(step => Stop(step == steps, stop)) };
            Assert.Throws<OperationCanceledException>(() => Trainer.Fit(NewHouses(noisy: true), data, stopping));
        }

        AssertSame(expected, Trainer.Fit(new Houses(noisy: true), data, options));
        return expected;

        static void Stop(bool now, CancellationTokenSource stop)
        {
            if (now)
            {
                stop.Cancel();
            }
        }
    }
}
