namespace Ntkmtl.Compiler.Tests;

public sealed class HeadShapeTests
{
    private const string Pair = "TRUNK [SharedTrunk] (Tensor, Tensor) Encode(Tensor x) => (trunk.call(x), x); ";
    private const string List = "TRUNK [SharedTrunk] IReadOnlyList<Tensor> Encode(Tensor x) => [trunk.call(x)]; ";

    [Theory]
    [InlineData(Pair + "[TaskHead(TaskLoss.Huber)] Tensor Rent((Tensor A, Tensor B) z, Tensor x) => z.A + z.B + x;")]
    [InlineData(Pair + "[TaskHead(TaskLoss.Huber)] Tensor Rent((Tensor A, Tensor B) z) => z.A; HEAD")]
    [InlineData(List + "[TaskHead(TaskLoss.Huber)] Tensor Rent(Tensor[] z) => z[0]; HEAD")]
    [InlineData(List + "[TaskHead(TaskLoss.Huber)] ModuleList<nn.Module<Tensor[], Tensor>> all = []; HEAD")]
    [InlineData(List + """
        [TaskHead("Error")] List<Tensor> Rent(System.Collections.Immutable.ImmutableArray<Tensor> z) => [.. z];
        Tensor Error(Tensor[] output, Tensor target) => output[0] - target;
        """)]
    [InlineData("""
        partial class Net { TRUNK record struct Both(Tensor Price, Tensor @class) { public Tensor Sum => Price + @class; }
        [SharedTrunk] Both Encode(Tensor x) => new(trunk.call(x), x);
        [TaskHead(TaskLoss.Huber)] Tensor Rent(Both z) => z.Sum; HEAD }
        """)]
    [InlineData("""
        TRUNK [TaskHead("Error")] nn.Module<Tensor, (Tensor, Tensor)>? range;
        Tensor Error((Tensor Low, Tensor High) output, Tensor target, int column) => output.High - target;
        """)]
    [InlineData("""
        TRUNK [TaskHead(TaskLoss.Huber, Name = "a"), TaskHead(TaskLoss.Cosine, Name = "b")] ModuleList<Linear> all = [];
        [SharedTrunk] Tensor Encode(Tensor output1) => trunk.call(output1); Tensor First(Outputs outputs) => outputs.All[0];
        """)]
    [InlineData("""
        TRUNK [TaskHead(TaskLoss.Huber, Name = "y"), TaskHead(TaskLoss.Cosine, Name = "b")] Linear y = nn.Linear(16, 2);
        """)]
    public Task A_head_may_take_and_return_several_tensors_and_have_several_losses(string source) => Marked.Verify(source);

    [Theory]
    [InlineData("TRUNK [TaskHead(TaskLoss.Huber)] Tensor {|NTK012:Rent|}(Tensor[] z) => z[0];")]
    [InlineData(Pair + "[TaskHead(TaskLoss.Huber)] Tensor {|NTK012:Rent|}(Tensor[] z) => z[0];")]
    [InlineData(Pair + "[TaskHead(TaskLoss.Huber)] Tensor {|NTK012:Rent|}((Tensor, Tensor, Tensor) z) => z.Item1;")]
    [InlineData("TRUNK [TaskHead(TaskLoss.Huber)] ModuleList<nn.Module<Tensor[], Tensor>> {|NTK012:all|} = [];")]
    [InlineData(List + "[TaskHead(TaskLoss.Huber)] ModuleList<nn.Module<List<Tensor>, Tensor>> {|NTK012:all|} = [];")]
    [InlineData("TRUNK [TaskHead(TaskLoss.Huber)] (Tensor, Tensor) {|NTK012:Rent|}(Tensor z) => (z, z);")]
    [InlineData("TRUNK HEAD [TaskHead] (Tensor, int) {|NTK012:Rent|}(Tensor z) => (z, 1);")]
    [InlineData("""
        partial class Net { TRUNK HEAD record Both(Tensor A, Tensor B); [TaskHead] Both {|NTK009:Rent|}(Tensor z) => new(z, z); }
        """)]
    [InlineData("""
        record Both(Tensor A) { public Tensor? B { get; init; } }
        partial class Net { TRUNK [SharedTrunk] Both {|NTK011:Encode|}(Tensor x) => new(x) { B = x }; HEAD }
        """)]
    [InlineData("""
        TRUNK [SharedTrunk] (Tensor, Tensor) {|NTK011:Encode|}(Tensor x) => (x, x);
        [TaskHead(TaskLoss.Huber, Name = "a"), TaskHead(TaskLoss.Cosine, Name = "b")] Linear y = nn.Linear(16, 2);
        """)]
    [InlineData("""
        TRUNK [TaskHead("Error")] Tensor[] {|NTK015:Rent|}(Tensor z) => [z]; Tensor Error(Tensor output, Tensor target) => target;
        """)]
    [InlineData("""
        TRUNK [TaskHead("Error")] Tensor {|NTK015:Rent|}(Tensor z) => z;
        Tensor Error(Tensor a, Tensor b, int column, Tensor c) => a;
        """)]
    [InlineData("TRUNK [TaskHead(TaskLoss.Huber), TaskHead(TaskLoss.Cosine)] Linear {|NTK033:y|} = nn.Linear(16, 2);")]
    [InlineData("""
        TRUNK [TaskHead(TaskLoss.Huber, Name = "a"), TaskHead(TaskLoss.Cosine, Name = "A")]
        Linear {|NTK017:y|} = nn.Linear(16, 2);
        """)]
    [InlineData("""
        TRUNK [TaskHead("Error")] Linear y = nn.Linear(16, 2); Tensor Error(Tensor a, Tensor b, Tensor {|NTK017:y|}) => a;
        """)]
    [InlineData("""TRUNK [TaskHead(TaskLoss.Huber, RowWeightsFrom = "Y")] Linear {|NTK017:y|} = nn.Linear(16, 2);""")]
    public Task A_wrong_shape_gets_one_diagnostic(string source) => Marked.Verify(source);

    [Theory]
    [InlineData("TaskLoss.CrossEntropy, IgnoreLabel = -100, ClassDimension = -1", null)]
    [InlineData("\"Error\", IgnoreLabel = long.MinValue, RowWeightsFrom = \"class\"", null)]
    [InlineData("\"Error\", KeepAllLabels = true", null)]
    [InlineData("TaskLoss.Focal, Gamma = 0, ClassWeights = [1, 2]", null)]
    [InlineData("TaskLoss.Dice, ClassWeightsFrom = nameof(numbers), ClassDimension = 1", null)]
    [InlineData("TaskLoss.BinaryFocal, PositiveWeightsFrom = nameof(numbers), TaskPerColumn = true", null)]
    [InlineData("TaskLoss.BinaryDice, TaskPerColumn = true", null)]
    [InlineData("TaskLoss.Huber, KeepAllLabels = true", "KeepAllLabels applies")]
    [InlineData("\"Error\", KeepAllLabels = true, IgnoreLabel = 0", "not both")]
    [InlineData("TaskLoss.Cosine, ClassDimension = 2", "must be 1")]
    [InlineData("TaskLoss.Huber, ClassDimension = 1", "ClassDimension applies")]
    [InlineData("TaskLoss.Focal, Gamma = -1", "Gamma must")]
    [InlineData("TaskLoss.Dice, Gamma = 1", "Gamma applies to Focal and BinaryFocal only")]
    [InlineData("TaskLoss.Focal, LabelSmoothing = 0.1", "LabelSmoothing applies")]
    [InlineData("TaskLoss.Focal, TaskPerColumn = true", "whole rows")]
    [InlineData("TaskLoss.Dice, TaskPerColumn = true", "whole rows")]
    [InlineData("TaskLoss.BinaryDice, ClassWeights = [1, 2]", "ClassWeights applies")]
    [InlineData("TaskLoss.CrossEntropy, PositiveWeights = [1]", "PositiveWeights applies")]
    [InlineData("TaskLoss.BinaryFocal, PositiveWeights = [-1]", "not negative")]
    [InlineData("TaskLoss.BinaryFocal, PositiveWeights = [1], PositiveWeightsFrom = nameof(numbers)", "not both")]
    [InlineData("TaskLoss.BinaryFocal, PositiveWeights = [1], ClassWeightsFrom = nameof(numbers)", "not both")]
    [InlineData("TaskLoss.BinaryFocal, PositiveWeightsFrom = nameof(trunk)", "list of doubles")]
    [InlineData("TaskLoss.Huber, RowWeightsFrom = \"row weights\"", "identifier")]
    [InlineData("Preference = 2", "without a loss")]
    public async Task An_option_is_checked_against_its_range_and_its_loss(string arguments, string? complaint)
    {
        Build build = await Marked.Verify($"""
            TRUNK [TaskHead({arguments})] Linear {(complaint is null ? "y" : "{|NTK016:y|}")} = nn.Linear(16, 2);
            double[] numbers = [1, 2]; Tensor Error(Tensor a, Tensor b) => a - b;
            """);
        Assert.All(build.Ours, found => Assert.Contains(complaint!, found.ToString(), StringComparison.Ordinal));
    }

    [Theory]
    [InlineData("TRUNK [TaskHead(TaskLoss.Dice)] Tensor Mask(Tensor z) => {|NTK028:z.softmax(1)|};")]
    [InlineData("TRUNK [TaskHead(TaskLoss.BinaryFocal)] Tensor Mask(Tensor z) => {|NTK028:z.sigmoid()|};")]
    [InlineData("""
        record Both(Tensor Other, Tensor Price); partial class Net { TRUNK
        [SharedTrunk] Both Encode(Tensor x) => new(Price: trunk.call(x), Other: x);
        [TaskHead(TaskLoss.Huber)] Tensor Rent(Both z) => z.Other;
        [TaskHead(TaskLoss.Huber)] Linear price = nn.Linear({|NTK027:32|}, 1); }
        """)]
    public Task Layers_are_checked_for_the_new_losses_and_through_records(string source) => Marked.Verify(source);
}
