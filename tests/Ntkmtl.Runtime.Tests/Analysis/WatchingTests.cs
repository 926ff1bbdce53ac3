using Ntkmtl.Analysis;

namespace Ntkmtl.Runtime.Tests.Analysis;

public sealed class WatchingTests : TorchTest
{
    [Theory]
    [InlineData(1)]
    [InlineData(4)]
    public void The_watcher_measures_what_ntkmtl_balances(int parts)
    {
        using var model = new PixelsModel();
        using var weighter = TaskWeighter.Create($"ntkmtl:n={parts}");
        TaskBatch batch = model.RandomBatch(rows: 4);

        var watched = new EigenvalueWatcher { Parts = parts }.Measure(batch);

        Close.Equal(weighter.Backward(batch).Eigenvalues, watched);
    }

    [Fact]
    public void A_task_without_labels_has_no_eigenvalue()
    {
        using var model = new ColumnsModel(nn.Sequential(nn.Linear(3, 4), nn.Tanh()), 4, 7);
        Tensor y = randn(5, 7);
        y.select(1, 2).fill_(double.NaN);

        var watched = new EigenvalueWatcher().Measure(model.Bind(randn(5, 3), new(y)));

        Assert.Equal(Enumerable.Range(0, 7).Select(task => task == 2), watched.Select(double.IsNaN));
    }

    [Fact]
    public void The_default_interval_grows_with_the_tasks()
    {
        static IEnumerable<int> Due(EigenvalueWatcher watcher, int tasks) =>
            Enumerable.Range(0, 250).Where(step => watcher.IsDue(step, tasks));

        Assert.Equal([0, 80, 160, 240], Due(new(), 3));
        Assert.Equal([0, 240], Due(new(), 11));
        Assert.Equal([0, 100, 200], Due(new() { Interval = 100 }, 11));
    }

    [Theory]
    [InlineData("ls")]
    [InlineData("famo")]
    [InlineData("pcgrad")]
    [InlineData("ntkmtl-sr")]
    public void Analysis_between_backward_and_the_step_leaves_training_bit_for_bit_the_same(string method)
    {
        Assert.Equal(Train(_ => { }), Train(Analyse));

        double[] Train(Action<TaskBatch> between)
        {
            manual_seed(3);
            using var model = new PixelsModel();
            using var weighter = TaskWeighter.Create(method);
            using var optimizer = optim.Adam(model.parameters(), 1e-2);
            for (int step = 0; step < 3; step++)
            {
                TaskBatch batch = model.RandomBatch(rows: 4, side: 2);
                model.zero_grad();
                weighter.Backward(batch);
                between(batch);
                optimizer.step();
            }

            return [.. model.Values(), .. model.Gradient(), .. model.buffers()
                .SelectMany(buffer => buffer.ToDoubles()), .. rand(3).ToDoubles()];
        }
    }

    [Fact]
    public void Analysis_works_under_no_grad_and_leaves_no_gradients_or_tensors()
    {
        using var model = new PixelsModel();
        using var dense = new PlainReferenceModel();
        TaskBatch batch = model.RandomBatch(side: 2), rows = dense.Bind(randn(4, 5));
        using var noGradients = no_grad();
        Analyse(batch);
        long live = DisposeScopeManager.Statistics.ThreadTotalLiveCount;

        Analyse(batch);
        ExtendedNtk.Compute(rows).Spectrum();

        Assert.Equal(live, DisposeScopeManager.Statistics.ThreadTotalLiveCount);
        Assert.All(model.parameters(), parameter => Assert.Null(parameter.grad));
        Assert.False(is_grad_enabled());
    }

    private static void Analyse(TaskBatch batch)
    {
        new EigenvalueWatcher { Parts = 2 }.Measure(batch);
        ExtendedNtk.Compute(batch, new() { IncludeHeads = true }).PredictLosses(0.01, 2);
        NtkSpectrum.Leading(batch);
        Assert.Throws<InsufficientMemoryException>(() => ExtendedNtk.Compute(batch, new() { MemoryBudget = 1 }));
    }
}
