using Ntkmtl.Analysis;

namespace Ntkmtl.Runtime.Tests.Analysis;

public sealed class GroupingTests : TorchTest
{
    [Theory]
    [InlineData(1, new[] { 0, 1, 2, 0, 1, 2, 0, 1, 2 })]
    [InlineData(2, new[] { 0, 0, 1, 0, 2, 1, 0, 3, 3, 0 })]
    [InlineData(3, new[] { 0, 1, 1, 0 })]
    public void Planted_groups_are_recovered(int seed, int[] planted)
    {
        manual_seed(seed);
        int tasks = planted.Length;

        // The tasks of a group share a hidden function of all inputs. Each has its own sign, linear term and noise.
        Tensor x = randn(512, 12), hidden = (x.mm(linalg.qr(randn(12, 4)).Q) * 1.5).tanh();
        Tensor y = (hidden.index_select(1, tensor(planted).to(int64)) * randn(tasks).sign())
            + (0.06 * x.mm(randn(12, tasks))) + (0.1 * randn(512, tasks));
        using var model = new ColumnsModel(nn.Sequential(nn.Linear(12, 64), nn.ReLU(), nn.Linear(64, 64), nn.ReLU()), 64, tasks);
        using var weighter = TaskWeighter.Create("ls");
        using var optimizer = optim.Adam(model.parameters(), 1e-2);
        for (int step = 0; step < 150; step++)
        {
            using var scope = NewDisposeScope();
            model.zero_grad();
            model.Backward(x, new(y), weighter);
            optimizer.step();
        }

        TaskAffinity affinity = ExtendedNtk.Compute(model.Bind(x[..64])).Affinity();

        Assert.Equal(Text(Enumerable.Range(0, tasks).GroupBy(task => planted[task])), Text(affinity.Groups()));
    }

    [Fact]
    public void Affinity_is_one_for_a_scaled_copy_and_zero_for_separate_units_or_a_dead_head()
    {
        using var model = new ColumnsModel(nn.Sequential(nn.Linear(3, 2), nn.Tanh()), 2, 4);
        using (no_grad())
        {
            model.y.weight.copy_(tensor(new float[,] { { 1, 0 }, { -300, 0 }, { 0, 1 }, { 0, 0 } }));
        }

        TaskAffinity affinity = ExtendedNtk.Compute(model.Bind(randn(8, 3))).Affinity();

        Close.Equal([1, 1, 0, 0], Enumerable.Range(0, 4).Select(task => affinity[0, task]), 1e-6, 1e-6);
        Assert.Equal("0 1|2|3", Text(affinity.Groups()));
        Assert.Equal("0 1 2 3", Text(affinity.Groups(1)));
        Assert.Throws<ArgumentOutOfRangeException>(() => affinity.Groups(5));
    }

    [Theory]
    [InlineData(0.9, 0.85, "0 1 2")]
    [InlineData(0.2, 0.15, "0|1|2")]
    [InlineData(0.9, 0.6, "0 2|1")]
    public void Groups_need_a_clear_gap(double closest, double others, string expected) => Assert.Equal(
        expected,
        Text(new TaskAffinity(["a", "b", "c"], new[,] { { 1, others, closest }, { others, 1, others }, { closest, others, 1 } })
            .Groups()));

    [Fact]
    public void One_task_is_one_group() => Assert.Equal("0", Text(new TaskAffinity(["a"], new[,] { { 1.0 } }).Groups()));

    private static string Text(IEnumerable<IEnumerable<int>> groups) =>
        string.Join('|', groups.Select(group => string.Join(' ', group)));
}
