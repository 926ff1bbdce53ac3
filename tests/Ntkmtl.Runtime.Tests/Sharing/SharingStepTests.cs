using Ntkmtl.Sharing;

namespace Ntkmtl.Runtime.Tests;

/// <summary>The engine's rules on every way of sharing, against plain autograd on a twin of the model.</summary>
public sealed class SharingStepTests : TorchTest
{
    private const int Rows = 8;

    private readonly Tensor input = randn(Rows, 3, dtype: float64);
    private readonly Tensor[] labels = randn(Rows, Branched.Tasks, dtype: float64).split(1, 1);

    public SharingStepTests() => labels[1][2..5].fill_(double.NaN);

    private static long Live => DisposeScopeManager.Statistics.ThreadTotalLiveCount;

    [Theory, ClassData(typeof(EveryWayOfSharing))]
    public void A_parameter_is_shared_exactly_if_every_task_reaches_it(string kind)
    {
        using Branched model = Create(kind);
        Tensor[] shares = Shares(model);
        bool Reaches(int task, Tensor parameter) =>
            !autograd.grad([shares[task].sum()], [parameter], retain_graph: true, allow_unused: true)[0].IsInvalid;
        int[] Reaching(Tensor parameter) => [.. Enumerable.Range(0, Branched.Tasks).Where(task => Reaches(task, parameter))];

        Assert.All(model.trunk.parameters(), parameter => Assert.Equal([0, 1, 2], Reaching(parameter)));
        Assert.All(model.heads, (head, task) => Assert.All(head.parameters(), own => Assert.Equal([task], Reaching(own))));
    }

    [Theory, ClassData(typeof(EveryWayOfSharing))]
    public void Under_ls_every_parameter_gets_what_backward_gives_it(string kind)
    {
        using Branched plain = Create(kind), ours = Create(kind);
        using var weighter = TaskWeighter.Create("ls");
        for (int accumulated = 0; accumulated < 2; accumulated++)
        {
            Tensor[] shares = Shares(plain);
            Definition.Weighted(shares, [1, 1, 1]).backward();

            StepReport step = ours.Backward(input, new(labels), weighter);

            Close.Equal(shares.Select(rows => rows.sum().ToDouble()), step.Losses);
            Assert.Empty(step.Notes);
        }

        Close.Equal(plain.Gradient(), ours.Gradient());
    }

    [Theory, ClassData(typeof(EveryWayOfSharing))]
    public void Ntkmtl_measures_and_weighs_the_trunk_alone(string kind)
    {
        using Branched plain = Create(kind), ours = Create(kind);
        using var weighter = TaskWeighter.Create("ntkmtl:n=3");
        Tensor[] shares = Shares(plain);
        double[] eigenvalues = Definition.Eigenvalues(shares, [.. plain.trunk.parameters()], parts: 3);

        Close.Equal(eigenvalues, ours.Backward(input, new(labels), weighter).Eigenvalues);

        AssertGradient(shares, Definition.Weights(eigenvalues), plain.trunk, ours.trunk);
        AssertGradient(shares, [1, 1, 1], plain.heads, ours.heads);
    }

    [Theory, ClassData(typeof(EveryWayOfSharing))]
    public void Sr_measures_on_what_the_branches_read(string kind)
    {
        using Branched plain = Create(kind), ours = Create(kind);
        using var weighter = TaskWeighter.Create("ntkmtl-sr");
        Tensor[] result = plain.trunk.call(input);
        Tensor[] cut = [.. result.Select(z => z.detach().requires_grad_(z.requires_grad))];
        double[] eigenvalues = Definition.Eigenvalues(Shares(plain, cut), cut, parts: 4);

        StepReport step = ours.Backward(input, new(labels), weighter);

        Close.Equal(eigenvalues, step.Eigenvalues);
        Assert.Empty(step.Notes);
        using Branched again = Create(kind);
        AssertGradient(Shares(again), Definition.Weights(eigenvalues), again, ours);
    }

    [Theory, ClassData(typeof(EveryWayOfSharing))]
    public void A_task_without_labels_adds_nothing_and_not_its_penalty_either(string kind)
    {
        using Branched plain = Create(kind), ours = Create(kind);
        using var weighter = TaskWeighter.Create("imtl-g");
        labels[0].fill_(double.NaN);

        StepReport step = ours.Backward(input, new(labels), weighter);

        Assert.Equal((false, 0), (step.Labelled[0], step.Losses[0]));
        Assert.All(ours.heads[0].Gradient(), slope => Assert.Equal(0, slope));
        AssertGradient(Shares(plain), step.Weights, plain.trunk, ours.trunk);
    }

    [Theory, ClassData(typeof(EveryWayOfSharing))]
    public void Each_task_may_bring_its_own_rows(string kind)
    {
        using Branched plain = Create(kind), ours = Create(kind);
        using var weighter = TaskWeighter.Create("ls");
        Tensor[] inputs = [input, 2 * input, -input];
        Tensor[] shares = [.. inputs.Select((rows, task) => SharesOf(plain.heads[task], plain.trunk.call(rows), labels[task]))];

        ours.Backward(new Branched.TaskInputs(inputs), new(labels), weighter);

        AssertGradient(shares, [1, 1, 1], plain, ours);
    }

    // FAMO runs each batch again, and notes it if that gives other losses, as other noise would.
    [Theory, ClassData(typeof(EveryWayOfSharing))]
    public void Saved_weights_and_method_resume_bit_for_bit_whatever_torch_draws(string kind)
    {
        using Branched unbroken = Create(kind), stopped = Create(kind), resumed = new Branched(kind).to(float64);
        using TaskWeighter first = TaskWeighter.Create("famo"), second = TaskWeighter.Create("famo");
        using TaskWeighter third = TaskWeighter.Create("famo");
        Train(unbroken, first, steps: 6);
        Train(stopped, second, steps: 3);
        using var file = new MemoryStream();
        third.Load(second.Saved());
        stopped.save(new BinaryWriter(file));
        file.Position = 0;

        resumed.load(new BinaryReader(file));
        Train(resumed, third, steps: 3);

        Assert.Equal(unbroken.Values(), resumed.Values());
        Assert.NotEqual(stopped.Values(), resumed.Values());
        Assert.All(resumed.buffers(), draws => Assert.Equal(306, draws[1].ToInt64()));
    }

    [Theory, ClassData(typeof(EveryWayOfSharing))]
    public void Nothing_is_left_behind_without_a_dispose_scope(string kind)
    {
        using Branched model = Create(kind);
        long before = Live;
        foreach (string method in (string[])["ntkmtl-sr", "pcgrad", "famo"])
        {
            using var weighter = TaskWeighter.Create(method);
            model.Backward(input, new(labels), weighter);
            model.Backward(input, new(labels), weighter);
        }

        Tensor[] shared = model.trunk.call(input);
        model.heads[0].call(shared).Dispose();
        model.heads[0].Penalty(shared).Dispose();
        Array.ForEach(shared, tensor => tensor.Dispose());

        Assert.Equal(before, Live);
        Assert.False(input.IsInvalid || Penalties.AreCollected);
    }

    [Theory, ClassData(typeof(EveryMethod))]
    public void Every_method_trains_the_trunk_and_each_branch(string method) => Assert.All(["ple", "dselect-odd"], kind =>
    {
        using Branched model = Create(kind);
        using var weighter = TaskWeighter.Create(method);

        model.Backward(input, new(labels), weighter);

        Assert.All(model.Gradient(), slope => Assert.True(double.IsFinite(slope)));
        Assert.Contains(model.trunk.Gradient(), slope => slope != 0);
        Assert.Contains(model.heads.Gradient(), slope => slope != 0);
    });

    private static Branched Create(string kind) => new Branched(kind).to(float64).FilledByKey();

    private static Tensor SharesOf(TaskBranch head, Tensor[] shared, Tensor target)
    {
        Tensor errors = (head.call(shared) - target.nan_to_num()).square().flatten();
        return Definition.Shares(errors + head.Penalty(shared), target.isnan().logical_not());
    }

    private static void AssertGradient(Tensor[] shares, IEnumerable<double> weights, nn.Module plain, nn.Module ours) =>
        Close.Equal(Definition.Flat(Definition.Weighted(shares, weights), [.. plain.parameters()]).ToDoubles(), ours.Gradient());

    private Tensor[] Shares(Branched model, Tensor[]? shared = null)
    {
        shared ??= model.trunk.call(input);
        return [.. model.heads.Zip(labels, (head, target) => SharesOf(head, shared, target))];
    }

    private void Train(Branched model, TaskWeighter weighter, int steps)
    {
        using var optimizer = optim.SGD(model.parameters(), 0.1);
        for (int step = 0; step < steps; step++)
        {
            model.zero_grad();
            Assert.Empty(model.Backward(input, new(labels), weighter).Notes);
            optimizer.step();
        }
    }
}
