namespace Ntkmtl.Onnx.Tests;

public sealed partial class RefusalTests : ExportTest
{
    private static Tensor Example => randn(2, 4);

    [Fact]
    public void A_module_without_a_description_is_refused() => AssertRefused(
        new Assembled(new Opaque(x => x)), Example, "'Assembled.trunk.1' (Opaque) cannot be exported", "IOnnxModule");

    [Fact]
    public void An_unsupported_layer_is_refused() => AssertRefused(
        new Assembled(nn.Identity(), nn.Sequential(nn.LPPool1d(2, 1))), Example, "'Assembled.first.0.0' (LPPool1d)");

    [Fact]
    public void An_unsupported_option_is_refused() => AssertRefused(
        nn.Sequential(nn.ConvTranspose2d(1, 1, 2, output_padding: 1, dilation: 2)), randn(2, 1, 4, 4),
        "'Sequential.0' (ConvTranspose2d)", "output_padding");

    [Fact]
    public void A_layer_made_in_a_description_is_named_by_its_owner() => AssertRefused(
        new Assembled(new Described(x => x, x => x.Through(nn.LPPool1d(2, 1)))), Example, "The LPPool1d in 'Assembled.trunk.1'");

    [Fact]
    public void A_trunk_method_without_a_description_is_refused() =>
        AssertRefused(new Wired(), Example, "'Wired.Represent' cannot be exported", "IOnnxTrunk");

    [Fact]
    public void A_head_method_without_a_description_is_refused_unless_it_is_left_out()
    {
        var model = new Squashing();
        AssertRefused(model, Example, "'Squashing.Share' cannot be exported", "IOnnxHeads");

        OnnxExport.Save(model, Example, FilePath, ["price"]);

        Assert.Equal(["Price"], Run(randn(3, 4)).Keys);
    }

    [Fact]
    public void Each_kind_of_hook_is_refused_until_it_is_removed()
    {
        Tanh layer = nn.Tanh();
        var model = new Assembled(layer);
        Func<Action>[] hooks =
        [
            () => layer.register_forward_hook((_, _, output) => output).remove,
            () => layer.register_forward_pre_hook((_, input) => input).remove,
            () => layer.register_forward_hook((nn.Module _) => { }).remove,
            () => layer.register_forward_pre_hook((nn.Module _) => { }).remove,
        ];
        foreach (Func<Action> register in hooks)
        {
            Action remove = register();
            AssertRefused(model, Example, "'Assembled.trunk.1' (Tanh)", "hook");
            remove();
        }

        OnnxExport.Save(model, Example, FilePath);
    }

    [Fact]
    public void A_hook_on_the_model_is_refused_and_one_on_a_head_that_is_left_out_is_not()
    {
        var model = new Houses();
        var hook = model.register_forward_pre_hook((_, input) => 2 * input);
        AssertRefused(model, Example, "'Houses' cannot be exported", "hook");
        hook.remove();

        model.Style.register_forward_hook((_, _, output) => output.softmax(1));
        AssertRefused(model, Example, "'Houses.Style' (Sequential)", "hook");
        OnnxExport.Save(model, Example, FilePath, ["price"]);
    }

    [Fact]
    public void A_forward_of_the_users_is_refused_even_if_the_example_does_not_show_it()
    {
        AssertRefused(new ClampedHouses(), Example, "'ClampedHouses'", "forward of its own");
        AssertRefused(new OwnForward(), Example, "'OwnForward'", "forward of its own");
        AssertRefused(new Assembled(new ClampedSequence()), Example, "'Assembled.trunk.1' (ClampedSequence)");
        AssertRefused(new Assembled(new ClampedDescribed()), Example, "'Assembled.trunk.1'", "description of Described");
    }

    [Fact]
    public void An_override_of_a_described_method_is_refused() =>
        AssertRefused(new ClampedTrunk(), Example, "'ClampedTrunk.Represent'", "description of DescribedTrunk");

    [Fact]
    public void A_subclass_of_Sequential_that_keeps_its_forward_is_exported() =>
        AssertExports(new Block(), Example, randn(3, 4));

    [Fact]
    public void Other_precisions_are_refused()
    {
        AssertRefused(new Assembled(nn.Tanh()).to(float64), Example, "'Assembled.trunk.0' (Linear)", "Float64");
        AssertRefused(new Assembled(nn.Tanh()).to(bfloat16), Example.to(bfloat16), "'Assembled'", "BFloat16");
    }

    [Fact]
    public void Weights_that_are_not_numbers_are_refused()
    {
        Linear layer = nn.Linear(4, 4);
        nn.init.constant_(layer.bias!, float.NaN);

        AssertRefused(new Assembled(layer), Example, "'Assembled.trunk.1' (Linear)", "NaN");
    }

    [Fact]
    public void A_head_that_changes_the_representation_is_refused() =>
        AssertRefused(new Assembled(nn.Tanh(), nn.ReLU(inplace: true)), Example, "'Assembled.first'", "in place");

    [Fact]
    public void Dropout_that_stays_on_is_refused()
    {
        Dropout hidden = nn.Dropout(0.5);

        AssertRefused(new Described(hidden.call, x => x.Through(hidden)), Example, "Dropout", "training mode");
    }

    [Fact]
    public void A_layer_that_fixes_the_number_of_rows_is_refused() =>
        AssertRefused(nn.Sequential(nn.Flatten(0), nn.Unflatten(0, [1, -1]), nn.MaxPool1d(2)), Example, "'Sequential.2'", "rows");

    [Fact]
    public void A_model_with_only_objectives_is_refused() => AssertRefused(new Wave(), Example, "'Wave'", "only objectives");

    [Fact]
    public void A_refusal_keeps_the_file_that_was_there_and_the_models_mode()
    {
        File.WriteAllText(FilePath, "before");
        var model = new Wired();

        Assert.Throws<NotSupportedException>(() => OnnxExport.Save(model, Example, FilePath));

        Assert.Equal("before", File.ReadAllText(FilePath));
        Assert.True(model.training);
    }

    private sealed class ClampedHouses : Houses
    {
        public override Outputs forward(Tensor input) => base.forward(input.clamp(-100, 100));
    }

    private sealed class ClampedSequence() : Sequential(nn.Tanh())
    {
        public override Tensor forward(Tensor input) => base.forward(input.clamp(-100, 100));
    }

    private sealed class ClampedDescribed() : Described(x => x.alias(), x => x)
    {
        public override Tensor forward(Tensor input) => input.clamp(-100, 100);
    }

    private sealed class Block() : Sequential(nn.Linear(4, 4), nn.Tanh());

    private sealed partial class OwnForward() : Layer(nameof(OwnForward))
    {
        [SharedTrunk]
        private readonly Linear trunk = nn.Linear(4, 4);

        [TaskHead(TaskLoss.MeanSquaredError)]
        private readonly Linear price = nn.Linear(4, 1);

        public override Tensor forward(Tensor input) => ForwardTasks(input).Price.exp();
    }

    private sealed partial class Wired
    {
        [SharedTrunk]
        private readonly Linear trunk = nn.Linear(4, 4);

        [TaskHead(TaskLoss.MeanSquaredError)]
        private readonly Linear price = nn.Linear(4, 1);

        [SharedTrunk]
        private Tensor Represent(Tensor x) => trunk.call(x).relu();
    }

    private partial class DescribedTrunk : IOnnxTrunk
    {
        [SharedTrunk]
        private readonly Linear trunk = nn.Linear(4, 4);

        [TaskHead(TaskLoss.MeanSquaredError)]
        private readonly Linear price = nn.Linear(4, 1);

        public IReadOnlyList<OnnxValue> DescribeTrunk(IReadOnlyList<OnnxValue> inputs) => [inputs[0].Through(trunk)];

        [SharedTrunk]
        protected virtual Tensor Represent(Tensor x) => trunk.call(x);
    }

    private sealed class ClampedTrunk : DescribedTrunk
    {
        protected override Tensor Represent(Tensor x) => base.Represent(x.clamp(-100, 100));
    }

    private sealed partial class Squashing
    {
        [SharedTrunk]
        private readonly Linear trunk = nn.Linear(4, 4);

        [TaskHead(TaskLoss.MeanSquaredError)]
        private readonly Linear price = nn.Linear(4, 1);

        [HeadPart(nameof(Share))]
        private readonly Linear readout = nn.Linear(4, 1);

        [TaskHead(TaskLoss.MeanSquaredError)]
        private Tensor Share(Tensor z) => readout.call(z).sigmoid();
    }

    private sealed partial class Wave
    {
        [SharedTrunk]
        private readonly Linear u = nn.Linear(4, 1);

        [Objective]
        private Tensor Boundary(Tensor edge) => u.call(edge).square();
    }
}
