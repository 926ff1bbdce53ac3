namespace Ntkmtl.Onnx.Tests;

public sealed partial class DescriptionTests : ExportTest
{
    private static readonly Tensor Matrix = linspace(-1, 1, 8).reshape(4, 2).DetachFromDisposeScope();

    /// <summary>Code for an input of [rows, 3, 4], and its description.</summary>
    private static readonly Dictionary<string, (Func<Tensor, Tensor>, Func<OnnxValue, OnnxValue>)> Operations = new()
    {
        ["arithmetic"] = (x => ((1 - x) * 0.5 / 3) + -x, x => ((1 - x) * 0.5 / 3) + -x),
        ["constant"] = (x => x.matmul(Matrix) * Matrix[0], x => x.MatMul(Matrix) * Matrix[0]),
        ["attention"] = (
            x => x.matmul(x.permute(0, 2, 1)).softmax(-1), x => x.MatMul(x.Permute(0, -1, 1)).Through(nn.Softmax(-1))),
        ["functions"] = (
            x => (x.abs().pow(1.5) + x.exp()).log().sin().cos(), x => (x.Abs().Pow(1.5) + x.Exp()).Log().Sin().Cos()),
        ["clamp"] = (x => x.clamp(-0.5, 1) + x.clamp_min(0.2), x => x.Clamp(-0.5, 1) + x.Clamp(min: 0.2)),
        ["reductions"] = (
            x => x.sum([1]) + x.mean([-2]) + x.amax([2], true).sum([1]), x => x.Sum(1) + x.Mean(-2) + x.Max(2, true).Sum(1)),
        ["across rows"] = (x => x - x.mean([0], true), x => x - x.Mean(0, keepDimension: true)),
        ["parts"] = (x => x[.., -1].narrow(1, -3, 2), x => x.Select(1, -1).Narrow(1, -3, 2)),
        ["joins"] = (
            x => stack([cat([x, x], -1), cat([-x, x], 2)], 1),
            x => OnnxValue.Stack([OnnxValue.Cat([x, x], -1), OnnxValue.Cat([-x, x], 2)], 1)),
        ["shapes"] = (x => x.reshape(x.size(0), 2, 6).unsqueeze(-1), x => x.Reshape(x.Shape[0], 2, 6).Unsqueeze(-1)),
        ["expansion"] = (
            x => cat([Matrix.t()[0].expand(x.size(0), 1, 4), x], 1),
            x => OnnxValue.Cat([((OnnxValue)Matrix.t()[0]).ExpandAs(x.Narrow(1, 0, 1)), x], 1)),
        ["whole numbers"] = (x => (x.to_type(int64) * 2) + 1, x => (x.To(int64) * 2) + 1),
        ["promotion"] = (
            x => (x.to_type(int32) / 2) + (x * x.to_type(int64).eq(0)), x => (x.To(int32) / 2) + (x * x.To(int64).Eq(0))),
    };

    public static TheoryData<string> Names => [.. Operations.Keys];

    [Theory]
    [MemberData(nameof(Names))]
    public void An_operation_means_what_it_does_for_a_tensor(string name)
    {
        var (code, description) = Operations[name];

        AssertExports(new Described(code, description), randn(2, 3, 4), 2 * randn(7, 3, 4));
    }

    [Fact]
    public void Methods_with_several_inputs_and_results_describe_themselves()
    {
        var model = new Recommender();
        OnnxExport.Save(model, (zeros(1, int64), zeros(1, 3)), FilePath);

        Tensor users = randint(10, [6]), facts = randn(6, 3);
        Recommender.Outputs expected = model.call(users, facts);
        Dictionary<string, Tensor> actual = Run(users, facts);

        AssertClose(expected.Click, actual["Click"]);
        AssertClose(expected.Rating, actual["Rating"]);
        using var session = Open();
        Assert.Equal(["input1", "input2"], session.InputNames);
    }

    [Fact]
    public void Floats_that_hold_indices_are_not_disturbed()
    {
        Embedding table = nn.Embedding(2, 3);
        var module = new Described(x => table.call(x.to_type(int64)), x => x.To(int64).Through(table));

        AssertExports(module, ones(2, 20), randint(2, [5, 20]).to_type(float32));
    }

    [Fact]
    public void A_wrong_description_is_caught_even_on_an_example_of_zeros() => AssertRefused(
        new Described(x => x.relu(), x => x), zeros(1, 4), "'Described' cannot be exported", "description differs");

    [Fact]
    public void Swapped_indices_are_caught_even_on_an_example_of_zeros()
    {
        Embedding table = nn.Embedding(2, 3);

        AssertRefused(
            new Described(x => table.call(x[.., 0]), x => x.Select(1, 1).Through(table)), zeros(1, 2, int64), "differs");
    }

    [Fact]
    public void A_description_with_a_slightly_different_formula_is_caught() => AssertRefused(
        new Assembled(new Described(x => x.gelu(), x => x.Through(nn.GELU(GELU.Approximate.tanh)))), randn(8, 4),
        "'Assembled.trunk.1' (Described)", "description differs");

    [Fact]
    public void A_description_that_fixes_the_number_of_rows_is_caught()
    {
        AssertRefused(new Described(x => x.flatten(1), x => x.Reshape(2, -1)), randn(2, 2, 2), "[2, 32] for Float32 [16, 4]");
        AssertRefused(new Described(x => x / x.size(0), x => x / 2), randn(2, 4), "description differs");
    }

    [Fact]
    public void Code_that_changes_its_input_in_place_differs_from_a_description_that_does_not()
    {
        ReLU inPlace = nn.ReLU(inplace: true);

        AssertRefused(new Described(x => x + inPlace.call(x), x => x + x.Through(inPlace)), randn(2, 4), "in place");
    }

    [Fact]
    public void A_description_that_cannot_be_checked_is_refused() =>
        AssertRefused(new Described(x => (-x.abs() - 1).log(), x => (-x.Abs() - 2).Log()), randn(2, 4), "no finite value");

    private sealed record Sides(Tensor Wide, Tensor Narrow);

    private sealed partial class Recommender : IOnnxTrunk, IOnnxHeads
    {
        [SharedTrunk]
        private readonly Embedding people = nn.Embedding(10, 5);

        [SharedTrunk]
        private readonly Parameter gain = nn.Parameter(randn(5));

        [TaskHead(TaskLoss.BinaryCrossEntropy)]
        private readonly Linear click = nn.Linear(8, 1);

        [HeadPart(nameof(Rating))]
        private readonly Linear readout = nn.Linear(8, 3);

        public IReadOnlyList<OnnxValue> DescribeTrunk(IReadOnlyList<OnnxValue> inputs)
        {
            OnnxValue person = inputs[0].Through(people) * gain;
            return [OnnxValue.Cat([person, inputs[1]], 1), person.Mean(1, keepDimension: true)];
        }

        public IReadOnlyList<OnnxValue> DescribeHead(
            string member, IReadOnlyList<OnnxValue> representation, IReadOnlyList<OnnxValue> inputs) =>
            member == nameof(Rating) ? [(representation[0].Through(readout) * inputs[1]) + representation[1]] : [];

        [SharedTrunk]
        private Sides Encode(Tensor users, Tensor facts)
        {
            Tensor person = people.call(users) * gain;
            return new Sides(cat([person, facts], 1), person.mean([1], keepdim: true));
        }

        [TaskHead(TaskLoss.MeanSquaredError)]
        private Tensor Rating(Sides sides, Tensor users, Tensor facts) => (readout.call(sides.Wide) * facts) + sides.Narrow;
    }
}
