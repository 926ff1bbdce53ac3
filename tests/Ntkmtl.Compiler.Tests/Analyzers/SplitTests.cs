namespace Ntkmtl.Compiler.Tests;

public sealed class SplitTests
{
    [Theory]
    [InlineData("""
        TRUNK HEAD [SharedTrunk] Tensor Encode(Tensor x) => Help(trunk.call(x));
        Tensor Help(Tensor z) => z.ndim > 2 ? Help(z[0]) : {|NTK020:price|}.call(z);
        """)]
    [InlineData("""
        TRUNK HEAD [SharedTrunk] Tensor Encode(Tensor x) { return Local(trunk.call(x));
        Tensor Local(Tensor z) => {|NTK020:this.price|}.call(z); }
        """)]
    [InlineData("""
        TRUNK HEAD [SharedTrunk] Tensor Encode(Tensor x) => new[] { trunk.call(x) }.Select(z => {|NTK020:price|}.call(z)).First();
        """)]
    [InlineData("""
        TRUNK HEAD [SharedTrunk] Tensor Encode(Tensor x) => new[] { trunk.call(x) }.Select(Help).First();
        Tensor Help(Tensor z) => {|NTK020:price|}.call(z);
        """)]
    [InlineData("""
        TRUNK HEAD Linear Other => {|NTK020:price|}; [SharedTrunk] Tensor Encode(Tensor x) => Other.call(trunk.call(x));
        """)]
    [InlineData("""
        TRUNK HEAD Func<Tensor, Tensor> run; public Net() { run = z => {|NTK020:price|}.call(z); RegisterComponents(); }
        [SharedTrunk] Tensor Encode(Tensor x) => run(trunk.call(x));
        """)]
    [InlineData("TRUNK HEAD [TaskHead(TaskLoss.Huber)] Tensor Rent(Tensor z) => {|NTK035:price|}.call(z);")]
    [InlineData("TRUNK [TaskHead(TaskLoss.Huber)] Tensor Rent(Tensor z) => z.matmul({|NTK021:trunk|}.weight);")]
    [InlineData("""
        TRUNK [TaskHead("Error")] Linear price = nn.Linear(16, 16);
        Tensor Error(Tensor a, Tensor b) => a - b + {|NTK021:trunk|}.weight.norm();
        """)]
    [InlineData("""
        abstract class Base(string name) : nn.Module(name) { [SharedTrunk] protected Linear trunk = nn.Linear(16, 16);
        [SharedTrunk] protected Tensor Encode(Tensor x) => After(trunk.call(x)); protected abstract Tensor After(Tensor z); }
        partial class Net : Base { HEAD protected override Tensor After(Tensor z) => {|NTK020:price|}.call(z); }
        """)]
    public Task A_member_on_the_wrong_side_is_found_through_helpers(string source) => Marked.Verify(source);

    [Theory]
    [InlineData("""
        TRUNK HEAD [OutsideSplit] Linear teacher = nn.Linear(16, 16);
        [SharedTrunk] Tensor Encode(Tensor x) => teacher.call(trunk.call(x));
        [TaskHead(TaskLoss.Huber)] Tensor Rent(Tensor z) => teacher.call(z);
        """)]
    [InlineData("""
        TRUNK [TaskHead(TaskLoss.Huber)] Tensor Rent(Tensor z) =>
            z.to(trunk.weight.device).view(-1, trunk.weight.shape[0], trunk.weight.size(1), nameof(trunk).Length);
        """)]
    [InlineData("""
        TRUNK [TaskHead(TaskLoss.Huber)] Tensor Rent(Tensor z) => z.matmul(trunk.weight.detach()) + zeros_like(trunk.weight);
        """)]
    [InlineData("""
        TRUNK [TaskHead(TaskLoss.Huber)] Tensor Rent(Tensor z) {
        Tensor gain; using (no_grad()) { gain = trunk.weight.norm(); } return z * gain; }
        """)]
    [InlineData("""
        TRUNK [SharedTrunk] Dropout drop = nn.Dropout(); [SharedTrunk] Tensor Encode(Tensor x) => drop.call(trunk.call(x));
        [TaskHead(TaskLoss.Huber)] Tensor Rent(Tensor z) => drop.call(z);
        """)]
    [InlineData("""
        TRUNK [TaskHead(TaskLoss.Huber)] ModuleList<Linear> heads = [nn.Linear(16, 16)];
        [SharedTrunk] Tensor[] Encode(Tensor x) => [.. Enumerable.Repeat(trunk.call(x), heads.Count)];
        """)]
    [InlineData("""
        TRUNK [TaskHead(TaskLoss.Huber)] ModuleList<Linear> heads = [nn.Linear(16, 16)];
        [SharedTrunk] Tensor[] Encode(Tensor x) => [.. heads.Select(_ => trunk.call(x))];
        """)]
    [InlineData("""
        TRUNK HEAD [SharedTrunk] Tensor Encode(Tensor x) => Run(x, false);
        Tensor Run(Tensor x, bool all) { if (!all) return trunk.call(x); return price.call(x); }
        """)]
    [InlineData("TRUNK HEAD Tensor Run(Tensor x) => price.call(trunk.call(x));")]
    [InlineData("""
        TRUNK [TaskHead("Error")] Linear price = nn.Linear(16, 16);
        [HeadPart("price")] Parameter scale = nn.Parameter(ones(1));
        Tensor Error(Tensor a, Tensor b) => (a - b) * scale + price.weight.norm();
        """)]
    public Task A_use_that_carries_no_gradient_is_fine(string source) => Marked.Verify(source);

    [Theory]
    [InlineData("""
        TRUNK HEAD [SharedTrunk] Linear {|NTK023:spare|} = nn.Linear(16, 16);
        [SharedTrunk] Tensor Encode(Tensor x) => trunk.call(x).view(spare.weight.shape);
        Tensor Unused(Tensor x) => spare.call(x);
        """)]
    [InlineData("""TRUNK HEAD [HeadPart("price")] Linear {|NTK023:spare|} = nn.Linear(16, 16);""")]
    [InlineData("""
        TRUNK HEAD [SharedTrunk] Sequential all; public Net() { all = nn.Sequential(trunk); RegisterComponents(); }
        [SharedTrunk] Tensor Encode(Tensor x) => all.call(x);
        """)]
    [InlineData("""
        TRUNK HEAD Linear[] all; public Net() { all = [trunk]; RegisterComponents(); }
        [SharedTrunk] Tensor Encode(Tensor x) => all[0].call(x);
        """)]
    [InlineData("TRUNK HEAD [SharedTrunk] Tensor Encode(Tensor x) => ((Linear)children().First()).call(x);")]
    [InlineData("""
        TRUNK HEAD [SharedTrunk] Tensor Encode(Tensor x) => Run(this, x);
        static Tensor Run(Net net, Tensor x) => net.trunk.call(x);
        """)]
    [InlineData("""
        TRUNK HEAD [SharedTrunk] Linear? extra; [SharedTrunk] Tensor Encode(Tensor x) => extra?.call(x) ?? trunk.call(x);
        """)]
    [InlineData("""
        TRUNK HEAD [SharedTrunk] Linear frozen = nn.Linear(16, 16);
        [SharedTrunk] Tensor Encode(Tensor x) { using (no_grad()) { x = frozen.call(x); } return trunk.call(x); }
        """)]
    [InlineData("""
        TRUNK HEAD [SharedTrunk] Linear teacher = nn.Linear(16, 16);
        [SharedTrunk] Tensor Encode(Tensor x) => trunk.call(x) + teacher.weight.detach();
        """)]
    public Task An_unused_member_is_reported_unless_something_may_use_it(string source) => Marked.Verify(source);

    [Theory]
    [InlineData("""
        [SharedTrunk] Linear trunk; [TaskHead(TaskLoss.Huber)] Linear price;
        public Net(Linear given) { trunk = given; price = {|NTK022:given|}; RegisterComponents(); }
        """)]
    [InlineData("""
        TRUNK [TaskHead(TaskLoss.Huber)] Sequential price;
        public Net() { price = {|NTK022:nn.Sequential(trunk, nn.ReLU())|}; RegisterComponents(); }
        """)]
    [InlineData("""
        [SharedTrunk] Sequential trunk; [TaskHead(TaskLoss.Huber)] Linear price;
        public Net() { var layer = nn.Linear(16, 16); trunk = nn.Sequential(layer); price = {|NTK022:layer|};
            RegisterComponents(); }
        """)]
    [InlineData("""
        [SharedTrunk] Linear trunk; [TaskHead(TaskLoss.Huber)] Linear price;
        public Net() { trunk = {|NTK022:price = nn.Linear(4, 4)|}; RegisterComponents(); }
        """)]
    [InlineData("""
        partial class Net(Linear given) { [SharedTrunk] Linear trunk = given;
        [TaskHead(TaskLoss.Huber)] Linear price = {|NTK022:given|}; }
        """)]
    [InlineData("""
        [SharedTrunk] Linear trunk; [TaskHead(TaskLoss.Huber)] Linear price;
        public Net() { var layer = nn.Linear(16, 16); trunk = layer; layer = nn.Linear(
            16, 16); price = layer; RegisterComponents(); }
        """)]
    [InlineData("""
        [SharedTrunk] Sequential trunk; [TaskHead(TaskLoss.Huber)] Sequential price;
        public Net(nn.Module<Tensor, Tensor> unit) { trunk = nn.Sequential(nn.Linear(16, 16), unit); price = nn.Sequential(
            unit, nn.Linear(16, 16)); RegisterComponents(); }
        """)]
    [InlineData("""
        [SharedTrunk] Linear trunk = nn.Linear(16, 16); [TaskHead(TaskLoss.Huber)] Linear price = nn.Linear(16, 16);
        public Net(Linear given, bool first) { if (first) trunk = given; else price = given; RegisterComponents(); }
        """)]
    [InlineData("""
        [SharedTrunk] Linear trunk = Make(); [TaskHead(TaskLoss.Huber)] Linear price = Make();
        static Linear Make() { var layer = nn.Linear(16, 16); return layer; }
        """)]
    public Task One_module_cannot_have_two_owners(string source) => Marked.Verify(source);

    [Theory]
    [InlineData("""
        TRUNK HEAD [SharedTrunk] Tensor Encode(Tensor x) { x = trunk.call(x); x = {|NTK024:x.detach()|};
        return nn.functional.relu(x); }
        """)]
    [InlineData("""
        TRUNK HEAD [SharedTrunk] Tensor Encode(Tensor x) => Cut(trunk.call(x));
        static Tensor Cut(Tensor z) => {|NTK024:z.detach()|};
        """)]
    [InlineData("""
        TRUNK HEAD [SharedTrunk] Tensor Encode(Tensor x) { using var off = {|NTK024:no_grad()|}; return trunk.call(x); }
        """)]
    [InlineData("""
        TRUNK HEAD [TaskHead(TaskLoss.Huber)] Tensor Rent(Tensor z) => z;
        [SharedTrunk] (Tensor, Tensor) Encode(Tensor x) { var z = trunk.call(x); return (z, {|NTK024:z.detach()|}); }
        """)]
    [InlineData("""
        TRUNK [HeadPart("Rent")] Linear last = nn.Linear(16, 16);
        [TaskHead(TaskLoss.Huber)] Tensor Rent(Tensor z) => last.call({|NTK024:z.detach()|});
        """)]
    [InlineData("TRUNK HEAD [SharedTrunk] Tensor Encode(Tensor x) => trunk.call(x.detach());")]
    [InlineData("""
        TRUNK HEAD [SharedTrunk] Parameter scale = nn.Parameter(ones(1));
        [SharedTrunk] Tensor Encode(Tensor x) => trunk.call(x).detach().mul(scale);
        """)]
    [InlineData("""
        TRUNK HEAD [SharedTrunk] Tensor Encode(Tensor x) { var z = trunk.call(x); if (!training) z = z.detach(); return z; }
        """)]
    [InlineData("""
        TRUNK HEAD [SharedTrunk] Tensor Encode(Tensor x) { var z = trunk.call(x); return z + (z.round() - z).detach(); }
        """)]
    [InlineData("TRUNK [TaskHead(TaskLoss.Huber)] Tensor Rent(Tensor z) => z / z.detach().norm();")]
    public Task A_detached_representation_is_reported(string source) => Marked.Verify(source);
}
