namespace Ntkmtl.Runtime.Tests;

/// <summary>However the class is written, it is an ordinary TorchSharp module that trains.</summary>
public sealed partial class ClassShapeTests : TorchTest
{
    private readonly Tensor input = randn(16, 3);

    [Fact]
    public void Properties_keep_their_names_through_conversion_saving_and_loading()
    {
        using var model = new Properties().to(float64);
        using var copy = new Properties().to(float64);
        Tensor x = input.to(float64);
        Training.Fits(model, weighter => model.Backward(x, new(x[.., 0]), weighter));
        using var saved = new MemoryStream();
        model.save(new BinaryWriter(saved));

        copy.load(new MemoryStream(saved.ToArray()));

        Assert.Equal(["Body.bias", "Body.weight", "Gain", "Score.bias", "Score.weight"],
            model.state_dict().Keys.Order(StringComparer.Ordinal));
        Assert.Equal(model.call(x).Score.ToDoubles(), copy.call(x).Score.ToDoubles());
    }

    [Fact]
    public void A_constructor_with_arguments_needs_no_base_call()
    {
        using var model = new Sized(7);

        Training.Fits(model, weighter => model.Backward(input, new(input[.., 0]), weighter));
        Assert.Equal("Sized", model.GetName());
        Assert.Equal(["trunk.weight", "trunk.bias", "score.weight", "score.bias"], model.state_dict().Keys);
    }

    [Fact]
    public void A_generic_class_with_a_primary_constructor()
    {
        using var model = new Wrapper<Sequential>(nn.Sequential(nn.Linear(3, 5), nn.Dropout(0.1)), 5);
        model.eval();

        Assert.All(model.modules(), module => Assert.False(module.training));
        Training.Fits(model, weighter => model.Backward(input, new(input[.., 0]), weighter));
    }

    [Fact]
    public void A_class_with_a_TorchSharp_base_keeps_its_own_forward()
    {
        using var model = new Existing();

        Training.Fits(model, weighter => model.Backward(input, new(input[.., 0]), weighter));
        Assert.Equal((model.ForwardTasks(input).Score * 2).ToDoubles(), model.call(input).ToDoubles());
    }

    [Fact]
    public void An_abstract_base_lends_its_trunk()
    {
        using var model = new Derived();

        Training.Fits(model, weighter => model.Backward(input, new(input[.., 0]), weighter));
        Assert.Equal([16, 1], model.call(input).Score.shape);
    }

    private sealed partial class Properties
    {
        [SharedTrunk] public Linear Body { get; } = nn.Linear(3, 4);

        [SharedTrunk] public Parameter Gain { get; } = nn.Parameter(ones(4));

        [TaskHead(TaskLoss.MeanSquaredError)] public Linear Score { get; } = nn.Linear(4, 1);

        [SharedTrunk]
        private Tensor Encode(Tensor x) => Body.call(x) * Gain;
    }

    private sealed partial class Sized
    {
        [SharedTrunk] private readonly Linear trunk;
        [TaskHead(TaskLoss.MeanSquaredError)] private readonly Linear score;

        public Sized(int width)
        {
            trunk = nn.Linear(3, width);
            score = nn.Linear(width, 1);
            RegisterComponents();
        }
    }

    private sealed partial class Wrapper<TBody>(TBody body, int width) where TBody : nn.Module<Tensor, Tensor>
    {
        [SharedTrunk] private readonly TBody trunk = body;
        [TaskHead(TaskLoss.MeanSquaredError)] private readonly nn.Module<Tensor, Tensor> score = nn.Linear(width, 1);
    }

    private sealed partial class Existing : nn.Module<Tensor, Tensor>
    {
        [SharedTrunk] private readonly Linear trunk = nn.Linear(3, 4);
        [TaskHead(TaskLoss.MeanSquaredError)] private readonly Linear score = nn.Linear(4, 1);

        public Existing() : base("existing") => RegisterComponents();

        public override Tensor forward(Tensor input) => score.call(trunk.call(input)) * 2;
    }

    private abstract class Encoder(string name) : nn.Module(name)
    {
        [SharedTrunk] protected readonly Linear trunk = nn.Linear(3, 4);
    }

    private sealed partial class Derived : Encoder
    {
        [TaskHead(TaskLoss.MeanSquaredError)] private readonly Linear score = nn.Linear(4, 1);
    }
}
