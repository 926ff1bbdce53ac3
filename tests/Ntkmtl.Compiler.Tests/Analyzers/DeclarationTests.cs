namespace Ntkmtl.Compiler.Tests;

public sealed class DeclarationTests
{
    [Theory]
    [InlineData("class {|NTK001:Outer|} { partial class Net { TRUNK HEAD } partial class Twin { TRUNK HEAD } }")]
    [InlineData("struct {|NTK001:Outer|} { partial class Middle { class {|NTK001:Net|} { TRUNK HEAD } } }")]
    [InlineData("partial struct {|NTK002:Net|}() { TRUNK HEAD }")]
    [InlineData("file partial class {|NTK002:Net|} { TRUNK HEAD }")]
    [InlineData("partial interface {|NTK002:Net|} { [SharedTrunk] Linear Trunk { get; } }")]
    [InlineData("partial record {|NTK002:Net|}([property: SharedTrunk] Linear Trunk);")]
    [InlineData("""
        partial class Full { TRUNK HEAD } partial class {|NTK003:Net|} : Full {
        [TaskHead(TaskLoss.Huber)] Linear rent = nn.Linear(16, 16); }
        """)]
    [InlineData("partial class {|NTK004:Net|} { HEAD [SharedTrunk] Tensor Encode(Tensor x) => x; }")]
    [InlineData("partial class {|NTK004:Net|} : nn.Module<long[], Tensor, Net.Outputs> { HEAD }")]
    public Task A_wrong_type_gets_one_diagnostic(string source) => Marked.Verify(source);

    [Theory]
    [InlineData("HEAD [SharedTrunk, OutsideSplit] Linear {|NTK006:trunk|} = nn.Linear(16, 16);")]
    [InlineData("TRUNK [TaskHead(TaskLoss.Huber)] static Linear {|NTK007:Price|} { get; } = nn.Linear(16, 16);")]
    [InlineData("HEAD [SharedTrunk] Tensor {|NTK008:trunk|} = ones(1);")]
    [InlineData("TRUNK [TaskHead(TaskLoss.Huber)] Dictionary<string, Linear> {|NTK008:prices|} = [];")]
    [InlineData("TRUNK HEAD [OutsideSplit] Linear {|NTK008:this|}[int i] => trunk;")]
    [InlineData("""
        abstract class Base(string name) : nn.Module(name) {
        [SharedTrunk] protected static Linear {|NTK007:trunk|} = nn.Linear(16, 16); } partial class Net : Base { HEAD }
        partial class Twin : Base { HEAD }
        """)]
    [InlineData("""
        abstract class Base(string name) : nn.Module(name) {
        [SharedTrunk] protected Linear {|NTK009:trunk|} = nn.Linear(16, 16); } partial class Net : Base {
        HEAD new int trunk; }
        """)]
    [InlineData("""
        record Batch(Tensor X); public partial class Net {
        TRUNK HEAD [SharedTrunk] Tensor {|NTK009:Encode|}(Batch b) => trunk.call(b.X); }
        """)]
    [InlineData("""
        record Batch(Tensor X); public partial class Outer { protected partial class Net {
        TRUNK HEAD [SharedTrunk] Tensor {|NTK009:Encode|}(Batch b) => trunk.call(b.X); } }
        """)]
    [InlineData("HEAD [SharedTrunk] LSTM {|NTK010:trunk|} = nn.LSTM(8, 16);")]
    [InlineData("""
        TRUNK HEAD [SharedTrunk] Tensor Encode(Tensor x) => trunk.call(x);
        [SharedTrunk] Tensor {|NTK011:Again|}(Tensor x) => x;
        """)]
    [InlineData("TRUNK HEAD [SharedTrunk] (Tensor, Tensor) {|NTK011:Encode|}(Tensor x) => (x, x);")]
    [InlineData("TRUNK HEAD [SharedTrunk] Tensor {|NTK011:Encode|}<T>(ref Tensor x) => x;")]
    [InlineData("TRUNK [TaskHead(TaskLoss.Huber)] Tensor {|NTK012:Rent|}(Tensor z, int extra) => z;")]
    [InlineData("TRUNK [TaskHead(TaskLoss.Huber)] Parameter {|NTK012:bias|} = nn.Parameter(ones(1));")]
    [InlineData("TRUNK [TaskHead(null!)] Linear {|NTK014:price|} = nn.Linear(16, 16);")]
    [InlineData("""TRUNK [TaskHead("trunk")] Linear {|NTK015:price|} = nn.Linear(16, 16);""")]
    [InlineData("TRUNK [TaskHead((TaskLoss)99)] Linear {|NTK016:price|} = nn.Linear(16, 16);")]
    [InlineData("TRUNK [TaskHead(TaskLoss.Huber, Preference = double.NaN)] Linear {|NTK016:price|} = nn.Linear(16, 16);")]
    [InlineData("""TRUNK [TaskHead(TaskLoss.Huber, Name = " ")] Linear {|NTK016:price|} = nn.Linear(16, 16);""")]
    [InlineData("TRUNK [TaskHead(TaskLoss.CrossEntropy, TaskPerColumn = true)] Linear {|NTK016:price|} = nn.Linear(16, 16);")]
    public Task A_wrong_member_gets_one_diagnostic(string source) => Marked.Verify(source);

    [Theory]
    [InlineData("""TRUNK HEAD [TaskHead(TaskLoss.Huber, Name = "price")] Linear {|NTK017:rent|} = nn.Linear(16, 16);""")]
    [InlineData("TRUNK [TaskHead(TaskLoss.Huber)] Linear {|NTK017:equals|} = nn.Linear(16, 16);")]
    [InlineData("TRUNK HEAD int {|NTK017:Targets|};")]
    [InlineData("TRUNK HEAD [SharedTrunk] Tensor {|NTK017:forward|}(Tensor x) => trunk.call(x);")]
    [InlineData("partial class Net<{|NTK017:Outputs|}> { TRUNK HEAD }")]
    [InlineData("""
        abstract class Base() : nn.Module("base") { protected int {|NTK017:Backward|}; } partial class Net : Base {
        TRUNK HEAD }
        """)]
    public Task Names_that_clash_are_reported_at_the_users_member(string source) => Marked.Verify(source);

    [Fact]
    public async Task A_clash_names_both_sides()
    {
        Build build = await Build.Of(Marked.Source("TRUNK HEAD [TaskHead(TaskLoss.Huber)] Linear _price = nn.Linear(16, 1);"));
        Assert.Contains("'_price' clashes with the head 'price'", Assert.Single(build.Ours).ToString(), StringComparison.Ordinal);
    }

    [Fact]
    public async Task Code_that_uses_a_mislabelled_model_still_compiles() => await Marked.Verify("""
        partial class Net { [SharedTrunk] static Linear {|NTK007:trunk|} = nn.Linear(8, 16); HEAD }
        class Loop
        {
            StepReport Step(Net net, Net.Targets targets, TaskWeighter weighter) =>
                net.Backward(net.call(ones(1)).Price, targets with { Price = ones(1) }, weighter);
        }
        """);

    [Fact]
    public async Task The_generator_reports_only_what_a_declaration_error_would_hide()
    {
        string model = Marked.Source("class Net { TRUNK HEAD }");
        Assert.Empty((await Build.Of(model)).Generator.Diagnostics);
        Assert.Equal(
            "NTK001", Assert.Single((await Build.Of(model, "record Batch(Net.Targets Targets);")).Generator.Diagnostics).Id);
    }
}
