namespace Ntkmtl.Runtime.Tests;

/// <summary>
/// Against a script in plain Python that follows the papers' formulas row by row, and takes gradients by finite differences.
/// Values are by task and then by row. The weights come from their keys, so this also holds the keys of a saved model.
/// </summary>
public sealed class SharingReferenceTests : TorchTest
{
    private static Tensor Rows => tensor(new[,] { { 0.5, -1, 0.25 }, { -0.75, 0.2, 1.5 } });

    [Theory]
    [InlineData("mmoe", -1.220048466, -0.904834684, -0.587007451, -0.465910178, -0.017559457, -0.117742814)]
    [InlineData("cgc", -1.077203800, -0.770298166, -0.370700336, -0.479368789, 0.131034878, -0.805051576)]
    [InlineData("ple", -0.386162334, -0.205465775, -0.093960758, -0.052420352, 0.311292835, 0.107027294)]
    [InlineData("ple-deep", -0.748169347, -0.658969592, -0.548908818, -0.280737165, -0.589227038, -0.274069039)]
    [InlineData("dselect-k", -0.891612660, -0.775664661, -0.526964682, -0.975734073, -0.190149534, 0.811419237)]
    [InlineData("dselect-odd", -0.735878355, -0.685429096, -0.177257282, -0.289047416, 0.404049040, 0.110825958)]
    [InlineData("cross-stitch", -0.852112822, -1.348456195, -0.373736618, -0.690462654, 0.145808886, -0.312132041)]
    [InlineData("ltb", -0.336584073, -0.750448733, -1.770373525, -1.127972808, -0.509620051, 0.230250648)]
    public void Outputs_in_evaluation_mode(string kind, params double[] expected)
    {
        using Branched model = Filled(kind);
        model.eval();

        AssertNear(expected, cat([.. model.call(Rows).Heads]));
    }

    [Theory]
    [InlineData("dselect-k", 0.091106596, 0.028849062, 0.132491094, 0.060426180, 0.130277835, 0.051503304)]
    [InlineData("dselect-odd", 1.688540359, 2.332600433, 2.222242566, 3.123648449, 3.363794103, 1.684095153)]
    [InlineData("cgc", 0.0, 0.0, 0.0, 0.0, 0.0, 0.0)]
    public void Penalties(string kind, params double[] expected)
    {
        using Branched model = Filled(kind);
        Tensor[] shared = model.trunk.call(Rows);

        AssertNear(expected, cat([.. model.heads.Select(head => head.Penalty(shared))]));
    }

    [Theory]
    [InlineData("trunk.gates.0.1.logits", -0.995410810, 1.091470020, -0.096059210)]
    [InlineData("trunk.gates.1.1.logits", 0.595617230, -0.679900170, 0.084282940)]
    [InlineData("heads.2.junctions.0.gate.logits", 0.069222173, -0.119049929, 0.049827757)]
    public void Ltb_draws_hard_and_learns_softly_at_the_temperature_of_pass_300(string logits, params double[] gradient)
    {
        using Branched model = Filled("ltb");

        Tensor outputs = cat([.. model.call(Rows).Heads]);
        outputs.sum().backward();

        AssertNear([-0.336584073, -0.750448733, 0.766820734, 0.136371666, 0.099406694, -0.752898660], outputs);
        AssertNear(gradient, model.get_parameter(logits)!.grad!);
    }

    [Fact]
    public void Ltb_draws_each_parent_as_often_as_its_logits_say()
    {
        using var gate = new Sharing.ParentGate(parents: 3, column: 0, temperature: 1.5, coolingSteps: 100);
        using var noGradients = no_grad();
        gate.get_parameter("logits")!.copy_(tensor([0.1f, 0.3f, 0.6f]).log());

        Tensor picks = cat([.. Enumerable.Range(0, 2000).Select(_ => gate.call(empty(0)))]);

        Close.Equal([0.1, 0.3, 0.6], picks.mean([0]).ToDoubles(), relative: 0, absolute: 0.04);
    }

    [Fact]
    public void Gates_start_as_in_the_papers()
    {
        using Branched stitched = new("cross-stitch"), selecting = new("dselect-k"), branching = new("ltb");
        double Largest(string key) => selecting.get_parameter($"heads.0.junctions.0.gate.{key}")!.abs().max().ToDouble();

        AssertNear([0.05, 0.9, 0.05], stitched.get_parameter("trunk.gates.0.1.shares")!, 1e-7);
        AssertNear([0.05, 0.05, 0.9], stitched.get_parameter("heads.2.junctions.0.gate.shares")!, 1e-7);
        AssertNear([0, 0, 0], branching.get_parameter("trunk.gates.1.2.logits")!);
        Assert.InRange(Largest("bits.weight"), 0.01, 0.02);
        Assert.InRange(Largest("scores.weight"), 0.025, 0.05);
    }

    private static Branched Filled(string kind) => new Branched(kind).to(float64).FilledByKey();

    private static void AssertNear(double[] expected, Tensor actual, double within = 1e-8) =>
        Close.Equal(expected, actual.ToDoubles(), relative: 0, absolute: within);
}
