using Microsoft.Extensions.Logging;
using TorchSharp;
using static TorchSharp.torch;

namespace Ntkmtl.Training.Tests.OwnModels;

public sealed class FitTests : TrainerTest
{
    [Theory]
    [InlineData("ls", false)]
    [InlineData("ntkmtl", true)]
    [InlineData("ntkmtl-sr", false)]
    [InlineData("famo", true)]
    [InlineData("pcgrad", false)]
    [InlineData("dwa", false)]
    public void The_weights_are_those_of_the_plain_loop(string method, bool saves)
    {
        (Tensor X, Houses.Targets Y)[] batches = [.. X.split(25).Select(x => (x, Houses.Of(x)))];
        using Houses plain = NewHouses();
        using var weighter = TaskWeighter.Create(method);
        using var optimizer = optim.Adam(plain.parameters(), Quick.LearningRate);
        for (int epoch = 0; epoch < Quick.Epochs; epoch++)
        {
            foreach (var (x, y) in batches)
            {
                optimizer.zero_grad();
                plain.Backward(x, y, weighter);
                optimizer.step();
            }

            weighter.EndEpoch();
        }

        var fit = Trainer.Fit(NewHouses(), TaskData.FromBatches(batches),
            Quick with { Method = method, Folder = saves ? Folder : null });

        AssertSameWeights(plain, fit.Model);
    }

    [Fact]
    public void Accumulation_clipping_and_the_schedule_are_those_of_the_plain_loop()
    {
        (Tensor X, Houses.Targets Y)[] batches = [.. X.split(25).Select(x => (x, Houses.Of(x)))];
        var options = Quick with
        {
            Method = "ls",
            BatchesPerUpdate = 2,
            MaxGradientNorm = 0.5,
            Optimizer = (model, rate) => optim.SGD(model.parameters(), rate, momentum: 0.9),
            Schedule = optimizer => optim.lr_scheduler.StepLR(optimizer, 1, 0.5),
        };
        using Houses plain = NewHouses();
        using var weighter = TaskWeighter.Create("ls");
        using var optimizer = options.Optimizer(plain, options.LearningRate);
        var schedule = options.Schedule(optimizer);
        for (int epoch = 0; epoch < options.Epochs; epoch++)
        {
            foreach (var group in batches.Chunk(2))
            {
                optimizer.zero_grad();
                Array.ForEach(group, batch => plain.Backward(batch.X, batch.Y, weighter));
                plain.parameters().ToList().ForEach(parameter => parameter.grad!.div_(group.Length));
                nn.utils.clip_grad_norm_(plain.parameters(), 0.5);
                optimizer.step();
            }

            schedule.step();
        }

        var fit = Trainer.Fit(NewHouses(), TaskData.FromBatches(batches), options);

        AssertSameWeights(plain, fit.Model);
        Assert.Equal([0.02, 0.01, 0.005], fit.History.Select(epoch => epoch.LearningRate));
    }

    [Fact]
    public void It_learns_and_one_call_loads_the_best_weights()
    {
        var fit = Trainer.Fit(NewHouses(), Data, Quick with { Epochs = 30, Folder = Folder });

        Assert.InRange(fit.Test["price", "rmse"], 0, 0.6);
        Assert.InRange(fit.Test["style", "accuracy"], 0.7, 1);
        Assert.False(fit.Model.training);
        Assert.Contains("Task affinity", File.ReadAllText(Path.Combine(Folder, "report.html")));
        AssertSameWeights(fit.Model, Trainer.LoadBest(new Houses(), Folder));
        Assert.Contains("another model's",
            Assert.Throws<ArgumentException>(() => Trainer.LoadBest(new Columns(), Folder)).Message);
    }

    [Fact]
    public void Patience_ends_a_run_that_validation_finds_worse_and_keeps_its_best_epoch()
    {
        var opposite = TaskData.FromTensors(-X, Houses.Of(X));
        var options = Quick with { Epochs = 50, Patience = 2, Folder = Folder };

        var fit = Trainer.Fit(NewHouses(), Data.WithHeldOut(opposite, opposite), options);
        var longer = Trainer.Fit(NewHouses(), Data.WithHeldOut(opposite, opposite), options with { Patience = 4, Resume = true });

        Assert.Equal((1, 3, 5), (fit.BestEpoch, fit.History.Count, longer.History.Count));
        Assert.Equal(fit.History[0].Validation, fit.Test);
    }

    [Fact]
    public void It_leaves_the_generator_the_console_and_the_count_of_tensors_as_they_were()
    {
        using Houses model = NewHouses(noisy: true);
        var data = Data;
        Trainer.Fit(model, data, Quick);
        byte[] state = random.get_rng_state().bytes.ToArray();
        long tensors = DisposeScopeManager.Statistics.ThreadTotalLiveCount;
        TextWriter console = Console.Out;
        using var written = new StringWriter();
        Console.SetOut(written);

        Trainer.Fit(model, data, Quick with { Folder = Folder });

        Console.SetOut(console);
        Assert.Equal(tensors, DisposeScopeManager.Statistics.ThreadTotalLiveCount);
        Assert.Equal(state, random.get_rng_state().bytes.ToArray());
        Assert.Empty(written.ToString());
    }

    [Fact]
    public void Progress_the_logger_and_the_callback_hear_of_it()
    {
        var logger = new Lines();
        List<int> epochs = [], steps = [];

        Trainer.Fit(NewHouses(), Data,
            Quick with { Logger = logger, OnEpoch = epoch => epochs.Add(epoch.Epoch), Progress = new Steps(steps.Add) });

        Assert.Equal([1, 2, 3], epochs);
        Assert.Equal(3 * 6, steps.Count);
        Assert.Contains(logger, line => line.StartsWith("ntkmtl-sr, seed 0, epoch 3: loss price", StringComparison.Ordinal));
    }

    [Fact]
    public void A_method_that_steers_by_baselines_gets_them_without_a_factory()
    {
        HashSet<string> runs = [];

        Trainer.Fit(NewHouses(), Data, Quick with { Method = "pivrg", OnEpoch = epoch => runs.Add(epoch.Run) });

        Assert.Equal(["single-task price, seed 0", "single-task style, seed 0", "pivrg, seed 0"], runs);
    }

    [Fact]
    public void Calls_from_several_threads_give_the_results_of_one()
    {
        Houses[] models = [NewHouses(noisy: true), NewHouses(noisy: true), NewHouses(noisy: true)];
        var data = Data;
        Trainer.Fit(models[0], data, Quick);

        Parallel.ForEach(models[1..], model => Trainer.Fit(model, data, Quick));

        Assert.All(models, model => AssertSameWeights(models[0], model));
    }

    private sealed class Lines : List<string>, ILogger
    {
        public IDisposable? BeginScope<TState>(TState state)
            where TState : notnull => null;

        public bool IsEnabled(LogLevel logLevel) => true;

        public void Log<TState>(
            LogLevel logLevel, EventId eventId, TState state, Exception? exception, Func<TState, Exception?, string> formatter) =>
            Add(formatter(state, exception));
    }
}
