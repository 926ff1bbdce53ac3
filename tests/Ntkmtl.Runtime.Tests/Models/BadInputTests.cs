namespace Ntkmtl.Runtime.Tests;

/// <summary>Bad batches and bad splits get an error that names the cause, and change nothing.</summary>
public sealed class BadInputTests : TorchTest
{
    private readonly Configurable.Targets valid = Configurable.ValidTargets();

    [Fact]
    public void A_target_of_the_wrong_shape_is_never_broadcast()
    {
        Refused<ArgumentException>(valid with { Price = randn(8, 2) }, "'price'", "[8, 2]", "[8, 1]");
        Refused<ArgumentException>(valid with { Price = randn(1) }, "'price'", "[1]");
        Refused<ArgumentException>(valid with { Price = randn(1, 8) }, "'price'", "[1, 8]");
        Refused<ArgumentException>(valid with { Price = tensor(1f) }, "'price'", "[]");
        Refused<ArgumentException>(valid with { Style = rand(8, 4) }, "'style'", "[8, 4]", "[8]");
        Refused<ArgumentException>(valid with { Flags = [rand(8), rand(7)] }, "'flags[1]'", "[7]");
        Refused<ArgumentException>(valid with { Flags = [rand(8)] }, "'flags' has 2 elements but got 1");
        Refused<ArgumentException>(valid with { Style = null! }, "'style'", "null");
    }

    [Fact]
    public void A_label_out_of_range_is_named()
    {
        Refused<ArgumentException>(valid with { Style = arange(8) }, "'style'", "label 4", "0 to 3");
        Refused<ArgumentException>(valid with { Style = full(8, -2L) }, "'style'", "label -2");
        Refused<ArgumentException>(valid with { Style = full(8, 1.5f) }, "'style'", "label 1.5");
        Refused<ArgumentException>(valid with { Flags = [rand(8), full(8, 2f)] }, "'flags[1]'", "label 2");
        Refused<ArgumentException>(valid with { Flags = [full(8, -1f), rand(8)] }, "'flags[0]'", "label -1");
    }

    [Fact]
    public void A_loss_that_is_not_finite_names_its_task() =>
        Refused<ArithmeticException>(valid with { Price = full(8, float.PositiveInfinity) }, "loss of task 'price'");

    [Fact]
    public void Labels_may_have_any_numeric_type()
    {
        using var model = new Configurable();
        Tensor input = randn(8, 3), flags = arange(8) % 3 - 1, classes = arange(8) % 5 - 1;
        static Tensor WithNaN(Tensor labels) => labels.to(float64).masked_fill(labels < 0, double.NaN);

        Close.Equal(
            model.Bind(input, new(arange(8), classes.to(int32), [flags, flags > 0])).Losses(),
            model.Bind(input, new(arange(8f).view(8, 1), WithNaN(classes).view(8, 1),
                [WithNaN(flags), flags.clamp_min(0).to(uint8)])).Losses(), 1e-6);
    }

    [Theory]
    [InlineData("ls")]
    [InlineData("ntkmtl")]
    [InlineData("ntkmtl-sr")]
    [InlineData("ntkmtl-tracked")]
    public void A_gradient_that_is_not_finite_is_named_and_changes_nothing(string method)
    {
        using var inHead = new Configurable(head: new Applied(1, value => (value * 0).sqrt()));
        using var inTrunk = new Configurable(body: new Applied(3, value => (value * 0).sqrt()));

        Assert.Contains("gradient of task 'price'", Assert.Throws<ArithmeticException>(() => inHead.Step(method)).Message);
        Assert.Contains("'price'", Assert.Throws<ArithmeticException>(() => inTrunk.Step(method)).Message);
        Assert.All(inHead.parameters().Concat(inTrunk.parameters()), parameter => Assert.Null(parameter.grad));
    }

    [Theory]
    [InlineData("ntkmtl")]
    [InlineData("ntkmtl-sr")]
    [InlineData("ntkmtl-tracked")]
    public void A_zero_initialised_head_gets_weight_one_and_learns(string method)
    {
        using var model = new Configurable();
        nn.init.zeros_(model.style.weight);

        StepReport step = model.Step(method);

        Assert.Equal((0, 1), (step.Eigenvalues[1], step.Weights[1]));
        Close.Equal(Definition.Weights([.. step.Eigenvalues]), step.Weights);
        Assert.Contains(model.style.weight.grad!.ToDoubles(), value => value != 0);
    }

    [Fact]
    public void Tied_parameters_name_both_members()
    {
        Linear layer = nn.Linear(3, 3), other = nn.Linear(3, 1);
        using var sameModule = new Configurable(layer, nn.Sequential(layer, nn.Linear(3, 1)));
        using var sameTensor = new Configurable(head: other);
        sameTensor.flags[1].weight = new Parameter(other.weight.alias());

        Assert.Contains("'trunk' and 'price'", Assert.Throws<InvalidOperationException>(() => sameModule.Step("ls")).Message);
        Assert.Contains("'price' and 'flags[1]'", Assert.Throws<InvalidOperationException>(() => sameTensor.Step("ls")).Message);
    }

    [Fact]
    public void A_layer_used_twice_in_the_trunk_counts_once()
    {
        Linear layer = nn.Linear(3, 3);
        using var model = new Configurable(nn.Sequential(layer, nn.Tanh(), layer)).to(float64);
        Tensor input = randn(8, 3, dtype: float64), shares = (model.call(input).Price.flatten() - valid.Price).square() / 8;

        Close.Equal(Definition.Eigenvalues([shares], [.. layer.parameters()], 2),
            [model.Step("ntkmtl:n=2", valid, input).Eigenvalues[0]]);
    }

    [Fact]
    public void A_head_added_after_the_first_step_is_named()
    {
        using var model = new Configurable();
        model.Step("ls");
        model.flags.Add(nn.Linear(3, 1));

        Assert.Contains("'flags[2]' has parameters that Configurable has not registered",
            Assert.Throws<InvalidOperationException>(() =>
                model.Step("ls", valid with { Flags = [rand(8), rand(8), rand(8)] })).Message);
    }

    [Fact]
    public void Parameters_that_would_never_train_are_named()
    {
        using var unregistered =
            new Configurable(nn.Sequential(nn.Linear(3, 3), new Applied(3, value => value, register: false)));
        using var unlabelled = new Configurable();
        unlabelled.register_module("extra", nn.Linear(1, 1));
        using var empty = new Configurable(nn.Tanh());
        using var detached = new Configurable(new Applied(3, value => value.detach()));

        Assert.Contains("'trunk.1' (Applied)", Assert.Throws<InvalidOperationException>(() => unregistered.Step("ls")).Message);
        Assert.Contains("'extra.weight'", Assert.Throws<InvalidOperationException>(() => unlabelled.Step("ls")).Message);
        Assert.Contains("no parameters", Assert.Throws<InvalidOperationException>(() => empty.Step("ls")).Message);
        Assert.Contains("detached", Assert.Throws<InvalidOperationException>(() => detached.Step("ls")).Message);
    }

    [Fact]
    public void A_head_of_the_wrong_width_is_named()
    {
        using var model = new Configurable(head: nn.Linear(5, 1));

        Assert.Contains("Head 'price' failed on the representation [8, 3]",
            Assert.Throws<InvalidOperationException>(() => model.Step("ls")).Message);
    }

    [Fact]
    public void A_failed_step_leaves_the_gradient_of_an_input_as_it_was()
    {
        using var model = new Configurable();
        Tensor input = randn(8, 3, requires_grad: true);
        model.Step("ls", input: input);
        double[] before = input.grad!.ToDoubles();

        Assert.Throws<ArithmeticException>(() => model.Step("ls", valid with { Price = full(8, float.PositiveInfinity) }, input));

        Assert.Contains(before, value => value != 0);
        Assert.Equal(before, input.grad!.ToDoubles());
    }

    private static void Refused<TError>(Configurable.Targets targets, params string[] fragments) where TError : Exception
    {
        using var model = new Configurable();
        model.Step("ntkmtl-sr");
        double[] before = model.Gradient();

        string message = Assert.Throws<TError>(() => model.Step("ntkmtl-sr", targets)).Message;

        Assert.All(fragments, fragment => Assert.Contains(fragment, message));
        Assert.Equal(before, model.Gradient());
    }
}
