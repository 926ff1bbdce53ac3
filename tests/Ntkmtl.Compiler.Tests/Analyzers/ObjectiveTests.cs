namespace Ntkmtl.Compiler.Tests;

public sealed class ObjectiveTests
{
    [Theory]
    [InlineData("TRUNK [Objective] double {|NTK032:Gap|}(Tensor x) => 0;")]
    [InlineData("TRUNK [Objective] Tensor {|NTK032:Gap|}(Tensor x, int steps) => x;")]
    [InlineData("TRUNK [Objective] Tensor {|NTK032:Gap|}(ref Tensor x) => x;")]
    [InlineData("TRUNK [Objective] Tensor {|NTK032:Gap|}<T>(Tensor x) => x;")]
    [InlineData("TRUNK [Objective] Tensor {|NTK032:Gap|}(Outputs outputs) => ones(1);")]
    [InlineData("TRUNK HEAD [Objective] Tensor {|NTK032:Gap|}(Outputs a, Outputs b) => a.Price - b.Price;")]
    [InlineData("""
        partial class Other { TRUNK HEAD }
        partial class Net { TRUNK HEAD [Objective] Tensor {|NTK032:Gap|}(List<Tensor> all) => all[0]; }
        """)]
    [InlineData("TRUNK [Objective(Preference = 0)] Tensor {|NTK016:Gap|}(Tensor x) => x;")]
    [InlineData("""TRUNK [Objective(Name = "")] Tensor {|NTK016:Gap|}(Tensor x) => x;""")]
    [InlineData("TRUNK [Objective, TaskHead(TaskLoss.Huber)] Tensor {|NTK006:Gap|}(Tensor x) => x;")]
    [InlineData("partial class {|NTK004:Net|} { [Objective] Tensor Gap(Tensor x) => x; }")]
    public Task A_wrong_objective_gets_one_diagnostic(string source) => Marked.Verify(source);

    [Theory]
    [InlineData("""TRUNK HEAD [Objective(Name = "price")] Tensor {|NTK017:Gap|}(Tensor x) => x;""")]
    [InlineData("""
        TRUNK [Objective(Name = "a")] Tensor Gap(Tensor x) => x; [Objective(Name = "b")] Tensor {|NTK017:Gap|}() => ones(1);
        """)]
    [InlineData("TRUNK [Objective] Tensor Gap(Tensor {|NTK017:targets|}) => targets;")]
    [InlineData("TRUNK [Objective] Tensor Gap(Tensor x, Tensor {|NTK017:X|}) => x - X;")]
    [InlineData("""
        TRUNK [TaskHead(TaskLoss.Huber)] ModuleList<Linear> prices = [];
        [Objective] Tensor Gap(Tensor {|NTK017:prices|}) => prices;
        """)]
    [InlineData("TRUNK [Objective] Tensor Gap(Tensor x) => x; int {|NTK017:Targets|};")]
    public Task Names_that_clash_are_reported(string source) => Marked.Verify(source);

    [Theory]
    [InlineData("TRUNK [TaskHead] Linear {|NTK034:price|} = nn.Linear(16, 1); [Objective] Tensor Gap(Tensor x) => x;")]
    [InlineData("TRUNK HEAD [TaskHead] Tensor {|NTK034:Rent|}(Tensor z) => z;")]
    [InlineData("TRUNK [TaskHead] Linear price = nn.Linear(16, 1); [Objective] Tensor Gap(Net.Outputs all) => all.Price;")]
    [InlineData("""TRUNK [TaskHead(Name = "a"), TaskHead(TaskLoss.Huber, Name = "b")] Linear price = nn.Linear(16, 1);""")]
    public Task An_output_without_a_loss_needs_an_objective_that_reads_it(string source) => Marked.Verify(source);

    [Theory]
    [InlineData("TRUNK HEAD [Objective] Tensor Gap(Tensor x) => price.call(trunk.call(x.detach())) + trunk.weight.norm();")]
    [InlineData("TRUNK [Objective] Tensor Decay() => trunk.weight.norm();")]
    [InlineData("""
        TRUNK HEAD [SharedTrunk] Parameter speed = nn.Parameter(ones(1)); [SharedTrunk] Tensor Encode(Tensor x) => trunk.call(x);
        [Objective] Tensor Gap(Outputs outputs) => outputs.Price * speed;
        """)]
    [InlineData("""
        partial class Net : nn.Module<Tensor, Tensor> {
        TRUNK public override Tensor forward(Tensor x) => trunk.call(x); [Objective] Tensor Gap(Tensor x) => call(x); }
        """)]
    [InlineData("""
        TRUNK [SharedTrunk] Tensor Solve(Tensor x) => trunk.call(x); [Objective] Tensor Gap(Tensor x) => Solve(x);
        record Outputs(int Count);
        """)]
    [InlineData("""
        abstract class Base(string name) : nn.Module(name) { [Objective] protected Tensor Gap(Tensor x) => Solve(x);
        protected abstract Tensor Solve(Tensor x); }
        partial class Net : Base { TRUNK protected override Tensor Solve(Tensor x) => trunk.call(x); }
        """)]
    public Task An_objective_may_use_any_member(string source) => Marked.Verify(source);

    [Theory]
    [InlineData("""
        TRUNK [SharedTrunk] Linear {|NTK023:spare|} = nn.Linear(1, 1); [Objective] Tensor Gap(Tensor x) => trunk.call(x);
        """)]
    [InlineData("""
        TRUNK [HeadPart("Gap")] Linear {|NTK023:spare|} = nn.Linear(1, 1); [Objective] Tensor Gap(Tensor x) => trunk.call(x);
        """)]
    [InlineData("TRUNK Linear {|NTK018:last|} = nn.Linear(16, 1); [Objective] Tensor Gap(Tensor x) => last.call(trunk.call(x));")]
    public Task A_model_of_objectives_is_still_checked_for_idle_members(string source) => Marked.Verify(source);

    [Theory]
    [InlineData("""
        TRUNK [Objective] Tensor Gap(Tensor x) => {|NTK037:autograd.grad([trunk.call(x).sum()], [x], create_graph: true)|}[0];
        """)]
    [InlineData("""
        TRUNK [Objective] Tensor Gap(Tensor x) => Derivative.Of(trunk.call(x), x) + grad(x); Tensor grad(Tensor x) => x;
        """)]
    [InlineData("""
        partial class Net { TRUNK HEAD } class Loop { Tensor Slope(Tensor y, Tensor x) => autograd.grad([y], [x])[0]; }
        """)]
    public Task Autograd_grad_is_reported_inside_a_model_only(string source) => Marked.Verify(source);
}
