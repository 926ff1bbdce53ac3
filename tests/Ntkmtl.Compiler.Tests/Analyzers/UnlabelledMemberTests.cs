namespace Ntkmtl.Compiler.Tests;

public sealed class UnlabelledMemberTests
{
    [Theory]
    [InlineData("TRUNK HEAD Parameter {|NTK018:scale|} = nn.Parameter(ones(1));")]
    [InlineData("TRUNK HEAD Sequential {|NTK018:Extra|} { get; } = nn.Sequential(nn.ReLU(), nn.Linear(16, 16));")]
    [InlineData("""
        TRUNK HEAD nn.Module<Tensor, Tensor> {|NTK018:extra|};
        public Net(nn.Module<Tensor, Tensor> given) { extra = given; RegisterComponents(); }
        """)]
    [InlineData("""
        TRUNK HEAD Linear {|NTK018:extra|};
        public Net(int width) { extra = nn.Linear(width, 1); trunk = nn.Linear(width, 16); RegisterComponents(); }
        """)]
    [InlineData("""
        class Base(string name) : nn.Module(name) { Linear {|NTK018:extra|} = nn.Linear(16, 16); } partial class Net : Base {
        TRUNK HEAD }
        """)]
    [InlineData("TRUNK HEAD Linear[][] {|NTK019:grid|} = []; (int, Parameter) {|NTK019:pair|};")]
    [InlineData("TRUNK HEAD Dictionary<string, List<Linear>> {|NTK019:byName|} = [];")]
    public Task A_member_that_would_not_train_is_reported(string source) => Marked.Verify(source);

    [Theory]
    [InlineData("""
        TRUNK HEAD Dropout drop = nn.Dropout(); MSELoss loss = nn.MSELoss(); ReLU[] units = []; Tensor mask = ones(1);
        """)]
    [InlineData("""
        TRUNK HEAD nn.Module<Tensor, Tensor> unit = nn.ReLU(); Sequential units = nn.Sequential(nn.ReLU(), nn.Dropout());
        """)]
    [InlineData("""
        TRUNK HEAD nn.Module<Tensor, Tensor> unit;
        public Net(bool smooth) { unit = smooth ? nn.GELU() : nn.ReLU(); RegisterComponents(); }
        """)]
    [InlineData("""
        TRUNK HEAD [OutsideSplit] Linear teacher = nn.Linear(16, 16); Func<Linear> make = () => nn.Linear(16, 16); Linear Same =>
            trunk;
        """)]
    [InlineData("""
        HEAD [SharedTrunk] Sequential trunk; Linear first = nn.Linear(16, 16);
        public Net() { trunk = nn.Sequential(first); RegisterComponents(); }
        """)]
    [InlineData("""
        HEAD [SharedTrunk] Sequential trunk = nn.Sequential(nn.Linear(16, 16)); Linear first;
        public Net() { first = (Linear)trunk[0]; RegisterComponents(); }
        """)]
    [InlineData("""
        HEAD [SharedTrunk] Sequential trunk; Linear first;
        public Net() { var layer = nn.Linear(16, 16); first = layer; trunk = nn.Sequential(layer); RegisterComponents(); }
        """)]
    [InlineData("TRUNK HEAD Linear[] all; public Net() { all = [trunk, price]; RegisterComponents(); }")]
    [InlineData("TRUNK Linear price = nn.Linear(16, 16); [TaskHead(TaskLoss.Huber)] Linear Price => price;")]
    [InlineData("""
        class Swish() : nn.Module<Tensor, Tensor>("swish") { public override Tensor forward(Tensor x) => x * x.sigmoid(); }
        partial class Net { TRUNK HEAD Swish unit = new(); }
        """)]
    public Task A_member_with_nothing_of_its_own_to_train_is_not(string source) => Marked.Verify(source);
}
