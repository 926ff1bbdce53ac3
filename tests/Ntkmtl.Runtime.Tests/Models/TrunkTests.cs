using static TorchSharp.torch.nn.functional;

namespace Ntkmtl.Runtime.Tests;

/// <summary>The shapes that a trunk can take.</summary>
public sealed partial class TrunkTests : TorchTest
{
    /// <summary>One method for each thing that the engine can be asked, and FAMO, which copies the input.</summary>
    public static TheoryData<string> Methods => ["ntkmtl-sr", "ntkmtl:n=2", "ntkmtl-tracked", "famo"];

    [Theory]
    [MemberData(nameof(Methods))]
    public void Several_members_and_a_bare_parameter_with_two_inputs(string method)
    {
        using var model = new TwoInputs();
        Tensor left = randn(16, 3), right = randn(16, 2);
        var targets = new TwoInputs.Targets(left[.., 0], right[.., 0] + 1);

        Training.MatchesPlainSum(model, weighter => model.Backward(left, right, targets, weighter), () =>
            mse_loss(model.call(left, right).First.squeeze(), targets.First) +
            mse_loss(model.call(left, right).Second.squeeze(), targets.Second));
        Training.Fits(model, weighter => model.Backward(left, right, targets, weighter), method);
    }

    [Theory]
    [MemberData(nameof(Methods))]
    public void Embedding_recurrent_and_attention_layers_with_a_tuple_input(string method)
    {
        using var model = new Sequences();
        Tensor tokens = randint(10, [12, 5], int64);
        var targets = new Sequences.Targets(tokens[.., 0] % 3, tokens.to(float32).mean([1]));

        Training.Fits(model, weighter => model.Backward((tokens + 0, ones(12, 1)), targets, weighter), method);
    }

    [Theory]
    [MemberData(nameof(Methods))]
    public void A_graph_batch_whose_head_pools_over_nodes(string method)
    {
        using var model = new Graphs();
        Tensor nodes = randn(20, 3), owners = arange(20) % 5;
        var targets = new Graphs.Targets(randn(20), randn(5));

        Training.Fits(model, weighter => model.Backward(new GraphBatch(nodes + 0, owners + 0, 5), targets, weighter), method);
    }

    [Fact]
    public void A_tensor_inside_the_input_gets_the_gradient_that_it_asks_for()
    {
        using var model = new Graphs();
        using var weighter = TaskWeighter.Create("ls");
        var batch = new GraphBatch(randn(20, 3, requires_grad: true), arange(20) % 5, 5);
        Graphs.Outputs outputs = model.call(batch);
        var targets = new Graphs.Targets(randn(20, 1), randn(5, 1));
        Tensor loss = (outputs.Charge - targets.Charge).square().mean() + (outputs.Energy - targets.Energy).square().mean();
        Tensor expected = Definition.Flat(loss, [batch.Nodes]);

        model.Backward(batch, targets, weighter);

        Close.Equal(expected.ToDoubles(), batch.Nodes.grad!.ToDoubles(), 1e-4, 1e-6);
    }

    [Fact]
    public void A_head_that_pools_over_nodes_gets_the_exact_eigenvalue()
    {
        using var model = new Graphs().to(float64);
        using var weighter = TaskWeighter.Create("ntkmtl-sr:n=3");
        var batch = new GraphBatch(randn(20, 3, dtype: float64), arange(20) % 5, 5);
        Tensor energy = randn(5, dtype: float64), z = model.Encode(batch);
        double[] expected = Definition.Eigenvalues([(model.Energy(z, batch).squeeze() - energy).square() / 5], [z], 3);

        Close.Equal(expected, [model.Backward(batch, new(randn(20), energy), weighter).Eigenvalues[1]]);
    }

    [Theory]
    [MemberData(nameof(Methods))]
    public void A_tuple_of_representations_is_matched_to_the_heads_by_name(string method)
    {
        using var model = new TupleOfRepresentations();
        Tensor input = randn(16, 3);
        var targets = new TupleOfRepresentations.Targets(input[.., 0], input[.., 1]);

        Training.MatchesPlainSum(model, weighter => model.Backward(input, targets, weighter), () =>
            mse_loss(model.call(input).Narrow.squeeze(), targets.Narrow) +
            mse_loss(model.call(input).Wide.squeeze(), targets.Wide));
        Training.Fits(model, weighter => model.Backward(input, targets, weighter), method);
    }

    [Theory]
    [MemberData(nameof(Methods))]
    public void A_list_of_representations_has_one_for_each_head_module(string method)
    {
        using var model = new ListOfRepresentations();
        Tensor input = randn(16, 3);
        var targets = new ListOfRepresentations.Targets(input[.., 0], [input[.., 1], input[.., 2]]);

        Training.MatchesPlainSum(model, weighter => model.Backward(input, targets, weighter), () =>
            mse_loss(cat([model.call(input).First, .. model.call(input).Rest], 1), input) * 3);
        Training.Fits(model, weighter => model.Backward(input, targets, weighter), method);
    }

    [Theory]
    [MemberData(nameof(Methods))]
    public void Each_task_may_bring_its_own_batch(string method)
    {
        using var model = new ListOfRepresentations();
        Tensor first = randn(9, 3), second = randn(5, 3), third = randn(7, 3);
        var targets = new ListOfRepresentations.Targets(first[.., 0], [second[.., 1], third[.., 2]]);

        Training.Fits(model, weighter =>
            model.Backward(new ListOfRepresentations.TaskInputs(first, [second, third]), targets, weighter), method);
    }

    [Fact]
    public void A_partly_frozen_TorchVision_backbone()
    {
        using var model = new Backbone();
        Tensor images = rand(6, 3, 32, 32);
        var targets = new Backbone.Targets(arange(6) % 2, images.mean([1, 2, 3]) * 8);

        Training.Fits(model, weighter => model.Backward(images, targets, weighter), steps: 12);
        Assert.Contains("backbone.layer4.1.conv2.weight", model.state_dict().Keys);
    }

    [Fact]
    public void A_module_outside_the_split_is_saved_and_gets_no_gradient()
    {
        using var model = new WithTeacher();
        using var weighter = TaskWeighter.Create("ntkmtl");

        model.Backward(randn(8, 3), new(randn(8)), weighter);

        Assert.Contains("teacher.weight", model.state_dict().Keys);
        Assert.All(model.named_parameters(), entry =>
            Assert.Equal(entry.name.StartsWith("teacher", StringComparison.Ordinal), entry.parameter.grad is null));
    }

    private sealed partial class TwoInputs
    {
        [SharedTrunk] private readonly Linear leftLayer = nn.Linear(3, 8);
        [SharedTrunk] private readonly Linear rightLayer = nn.Linear(2, 8);
        [SharedTrunk] private readonly Parameter gain = nn.Parameter(ones(8));
        [TaskHead(TaskLoss.MeanSquaredError)] private readonly Linear first = nn.Linear(8, 1);
        [TaskHead(TaskLoss.MeanSquaredError)] private readonly Linear second = nn.Linear(8, 1);

        [SharedTrunk]
        private Tensor Encode(Tensor left, Tensor right) => (leftLayer.call(left) + rightLayer.call(right)).tanh() * gain;
    }

    private sealed partial class Sequences
    {
        [SharedTrunk] private readonly Embedding words = nn.Embedding(10, 8);
        [SharedTrunk] private readonly LSTM memory = nn.LSTM(8, 8);
        [SharedTrunk] private readonly MultiheadAttention attention = nn.MultiheadAttention(8, 2);
        [TaskHead(TaskLoss.CrossEntropy)] private readonly Linear opening = nn.Linear(8, 3);
        [TaskHead(TaskLoss.Huber)] private readonly Linear average = nn.Linear(8, 1);

        [SharedTrunk]
        private Tensor Encode((Tensor Tokens, Tensor Scale) text)
        {
            var (states, _, _) = memory.call(words.call(text.Tokens.t()));
            return (states + attention.call(states, states, states, null, false, null).Item1).mean([0]) * text.Scale;
        }
    }

    private sealed record GraphBatch(Tensor Nodes, Tensor Owners, int Count);

    private sealed partial class Graphs
    {
        [SharedTrunk] private readonly Linear embed = nn.Linear(3, 16);
        [TaskHead(TaskLoss.MeanSquaredError)] private readonly Linear charge = nn.Linear(16, 1);
        [HeadPart(nameof(Energy))] private readonly Linear readout = nn.Linear(16, 1);

        [SharedTrunk]
        public Tensor Encode(GraphBatch graphs) => embed.call(graphs.Nodes).tanh();

        [TaskHead(TaskLoss.MeanSquaredError)]
        public Tensor Energy(Tensor z, GraphBatch graphs) =>
            readout.call(one_hot(graphs.Owners, graphs.Count).to(z.dtype).t().mm(z) + z.mean([0]));
    }

    private sealed partial class TupleOfRepresentations
    {
        [SharedTrunk] private readonly Linear small = nn.Linear(3, 4);
        [SharedTrunk] private readonly Linear large = nn.Linear(4, 8);
        [TaskHead(TaskLoss.MeanSquaredError)] private readonly Linear narrow = nn.Linear(4, 1);
        [TaskHead(TaskLoss.MeanSquaredError)] private readonly Linear wide = nn.Linear(8, 1);

        [SharedTrunk]
        private (Tensor Wide, Tensor Narrow) Encode(Tensor input)
        {
            Tensor hidden = small.call(input).tanh();
            return (large.call(hidden), hidden);
        }
    }

    private sealed partial class ListOfRepresentations
    {
        [SharedTrunk] private readonly Linear stem = nn.Linear(3, 8);
        [SharedTrunk] private readonly ModuleList<Linear> gates = FastRoutes.Heads(3, 8, 8);
        [TaskHead(TaskLoss.MeanSquaredError)] private readonly Linear first = nn.Linear(8, 1);
        [TaskHead(TaskLoss.MeanSquaredError)] private readonly ModuleList<Linear> rest = FastRoutes.Heads(2, 8, 1);

        [SharedTrunk]
        private Tensor[] Encode(Tensor input)
        {
            Tensor hidden = stem.call(input);
            return [.. gates.Select(gate => hidden * gate.call(hidden).sigmoid())];
        }
    }

    private sealed partial class Backbone
    {
        [SharedTrunk] private readonly ResNet backbone = torchvision.models.resnet18(num_classes: 16);
        [TaskHead(TaskLoss.BinaryCrossEntropy)] private readonly Linear parity = nn.Linear(16, 1);
        [TaskHead(TaskLoss.MeanAbsoluteError)] private readonly Linear brightness = nn.Linear(16, 1);

        public Backbone()
        {
            foreach (var (path, parameter) in backbone.named_parameters())
            {
                parameter.requires_grad = path.StartsWith("fc", StringComparison.Ordinal) ||
                path.StartsWith("layer4.1.bn", StringComparison.Ordinal);
            }

            RegisterComponents();
        }
    }

    private sealed partial class WithTeacher
    {
        [OutsideSplit] private readonly Linear teacher = nn.Linear(3, 4);
        [SharedTrunk] private readonly Linear student = nn.Linear(3, 4);
        [TaskHead(TaskLoss.MeanSquaredError)] private readonly Linear score = nn.Linear(4, 1);

        [SharedTrunk]
        private Tensor Encode(Tensor input) => student.call(input) + teacher.call(input);
    }
}
