namespace Ntkmtl.Runtime.Tests;

/// <summary>Detours that meet other features: own batches, replays, views and further tensors.</summary>
public sealed partial class UnusualModelTests : TorchTest
{
    private readonly Tensor rows = randn(8, 3, dtype: float64), labels = randn(8, 1, dtype: float64);

    [Fact]
    public void With_own_batches_each_head_reads_the_skip_of_its_own_rows()
    {
        using var model = new Skipping().to(float64);
        using var weighter = TaskWeighter.Create("ls");
        Tensor others = randn(8, 3, dtype: float64);
        Tensor[] losses = [(model.call(rows).A - labels).square().mean(), (model.call(others).B - labels).square().mean()];
        TaskBatch batch = model.Bind(new Skipping.TaskInputs(rows, others), new(labels, labels));

        weighter.Backward(batch);

        Close.Equal(stack(losses).ToDoubles(), batch.Losses());
        Close.Equal(Definition.Flat(losses[0] + losses[1], [.. model.parameters()]).ToDoubles(), model.Gradient());
    }

    [Fact]
    public void A_replay_keeps_an_input_joined_to_the_tensor_that_it_was_made_from()
    {
        using var model = new Timed().to(float64);
        using var weighter = TaskWeighter.Create("famo");
        using var optimizer = optim.SGD(model.parameters(), 0.1);
        List<StepReport> steps = [];
        for (int step = 0; step < 3; step++)
        {
            using var scope = NewDisposeScope();
            Tensor time = rand(8, 1, dtype: float64).requires_grad_();
            steps.Add(model.Backward(cat([rows, time], 1), new(U: labels, Time: time), weighter));
            optimizer.step();
        }

        Assert.DoesNotContain(steps.SelectMany(step => step.Notes), note => note.Kind == NoteKind.ReplayDiffers);
        Assert.NotEqual(steps[2].Weights[0] * steps[2].Losses[0], steps[2].Weights[1] * steps[2].Losses[1], 1e-4);
    }

    [Fact]
    public void A_replay_leaves_a_model_its_running_state()
    {
        double[] Centre(string method)
        {
            manual_seed(4);
            using var model = new Centred().to(float64);
            using var weighter = TaskWeighter.Create(method);
            for (int step = 0; step < 4; step++)
            {
                model.Backward(rows + step, new(labels), weighter);
            }

            using Tensor centre = model.Centre!;
            return centre.ToDoubles();
        }

        Assert.Equal(Centre("ls"), Centre("famo"));
    }

    [Fact]
    public void A_scalar_loss_with_further_tensors_is_never_cut()
    {
        using var model = new Sobolev().to(float64);
        using var weighter = TaskWeighter.Create("ntkmtl-sr");
        Tensor x = rows.clone().requires_grad_(), withGap = labels.clone();
        withGap[0, 0] = double.NaN;
        Tensor expected = Definition.Flat(Sobolev.Loss(model.call(x).Y, labels, x), [.. model.parameters()]);

        StepReport step = model.Backward(x, new(labels, x), weighter);

        Close.Equal(expected.ToDoubles(), model.Gradient());
        Assert.Contains(step.Notes, note => note.Kind == NoteKind.UncutBatch);
        Assert.Contains(
            "loss per row", Assert.Throws<ArgumentException>(() => model.Backward(x, new(withGap, x), weighter)).Message);
    }

    [Fact]
    public void A_further_tensor_comes_whole_even_if_it_has_a_column_for_each_task()
    {
        using var model = new Featured().to(float64);
        Tensor expected = (model.call(rows).Y - rows).square() * rows.square().sum([1], keepdim: true);

        Close.Equal(expected.mean([0]).ToDoubles(), model.Bind(rows, new(rows, rows)).Losses());
    }

    [Fact]
    public void An_input_that_the_trunk_itself_computed_counts_in_the_eigenvalues()
    {
        using var model = new FastRoutes(nn.Sequential(nn.Linear(5, 5), nn.Tanh()), 5, 2).to(float64);
        using var weighter = TaskWeighter.Create("ntkmtl");
        Tensor input = model.trunk.call(randn(9, 5, dtype: float64));
        FastRoutes.Targets targets = model.RandomTargets(9, 0);
        double[] expected =
            Definition.Eigenvalues(model.Shares(model.trunk.call(input), targets), [.. model.trunk.parameters()], 1);

        Close.Equal(expected, model.Backward(input, targets, weighter).Eigenvalues);
    }

    [Fact]
    public void A_view_whose_base_was_filled_later_still_leads_to_the_input()
    {
        static Tensor Filled(Tensor value)
        {
            Tensor all = zeros(value.shape), view = all.view(value.shape);
            all.copy_(value);
            return view;
        }

        using var model = new Configurable(new Applied(3, Filled));
        Tensor x = randn(8, 3, requires_grad: true);

        model.Step("ls", input: x);

        Assert.Contains(x.grad!.ToDoubles(), value => value != 0);
    }

    [Fact]
    public void An_objective_on_the_heads_alone_keeps_the_fast_route()
    {
        using var model = new Penalised().to(float64);
        using var weighter = TaskWeighter.Create("ntkmtl-sr");
        Tensor loss = (model.call(rows).Y - labels).square().mean() + model.Y.weight.square().sum();

        StepReport step = model.Backward(rows, new(labels), weighter);

        Assert.DoesNotContain(step.Notes, note => note.Kind == NoteKind.GeneralRoute);
        Close.Equal(Definition.Flat(loss, [.. model.parameters()]).ToDoubles(), model.Gradient());
    }

    [Fact]
    public void A_derivative_by_a_computed_tensor_leaves_no_graph_in_it_later()
    {
        Tensor x = rows.clone().requires_grad_(), hidden = x * 2, u = hidden.sin();

        Derivative.Of(u, hidden);
        Derivative.Of(u, x);

        // Asking it to retain gradients only now lets the test read .grad without a warning.
        hidden.retain_grad();
        Assert.Null(hidden.grad);
        Assert.Contains(
            "inplace", Assert.Throws<InvalidOperationException>(() => Derivative.Of(hidden.exp().add_(1), hidden)).Message);
    }

    private sealed partial class Skipping
    {
        [SharedTrunk] private readonly Linear lower = nn.Linear(3, 4), upper = nn.Linear(4, 4);
        [HeadPart(nameof(A))] private readonly Linear a = nn.Linear(4, 1);
        [HeadPart(nameof(B))] private readonly Linear b = nn.Linear(4, 1);
        private Tensor? skip;

        [SharedTrunk]
        private Tensor Encode(Tensor x) => upper.call(skip = lower.call(x).tanh());

        [TaskHead(TaskLoss.MeanSquaredError)]
        private Tensor A(Tensor z) => a.call(z + skip!);

        [TaskHead(TaskLoss.MeanSquaredError)]
        private Tensor B(Tensor z) => b.call(z * skip!);
    }

    private sealed partial class Timed
    {
        [SharedTrunk] private readonly Sequential trunk = nn.Sequential(nn.Linear(4, 6), nn.Tanh());
        [TaskHead(TaskLoss.MeanSquaredError)] private readonly Linear u = nn.Linear(6, 1);

        [Objective]
        private static Tensor Decay(Outputs outputs, Tensor time) => (Derivative.Of(outputs.U, time) + outputs.U).square();
    }

    private sealed partial class Centred
    {
        [SharedTrunk] private readonly Linear trunk = nn.Linear(3, 4);
        [TaskHead(TaskLoss.MeanSquaredError)] private readonly Linear y = nn.Linear(4, 1);

        public Tensor? Centre { get; private set; }

        [SharedTrunk]
        private Tensor Encode(Tensor x)
        {
            Tensor next = Centre is null ? x.mean([0]) : (Centre + x.mean([0])) / 2;
            Centre?.Dispose();
            Centre = next.DetachFromDisposeScope();
            return trunk.call(x - Centre);
        }
    }

    private sealed partial class Sobolev
    {
        [SharedTrunk] private readonly Sequential trunk = nn.Sequential(nn.Linear(3, 6), nn.Tanh());
        [TaskHead(nameof(Loss))] private readonly Linear y = nn.Linear(6, 1);

        public static Tensor Loss(Tensor output, Tensor target, Tensor x) =>
            (output - target).square().mean() + Derivative.Of(output, x).square().mean();
    }

    private sealed partial class Featured
    {
        [SharedTrunk] private readonly Linear trunk = nn.Linear(3, 4);
        [TaskHead(nameof(Loss), TaskPerColumn = true)] private readonly Linear y = nn.Linear(4, 3);

        private static Tensor Loss(Tensor output, Tensor target, Tensor features) =>
            (output - target).square() * features.square().sum([-1]);
    }

    private sealed partial class Penalised
    {
        [SharedTrunk] private readonly Linear trunk = nn.Linear(3, 4);
        [TaskHead(TaskLoss.MeanSquaredError)] public readonly Linear Y = nn.Linear(4, 1);

        [Objective]
        private Tensor Penalty() => Y.weight.square().sum();
    }
}
