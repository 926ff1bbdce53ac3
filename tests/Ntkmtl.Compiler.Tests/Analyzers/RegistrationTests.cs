namespace Ntkmtl.Compiler.Tests;

public sealed class RegistrationTests
{
    [Theory]
    [InlineData("TRUNK HEAD public {|NTK025:Net|}() { } public Net(int unused) { RegisterComponents(); }")]
    [InlineData("TRUNK HEAD public {|NTK025:Net|}() : this(1) { } Net(int unused) { }")]
    [InlineData("TRUNK HEAD {|NTK025:Net|}() { } public static Net Make() => new();")]
    [InlineData("""
        TRUNK HEAD public Net() { RegisterComponents(); }
        public Net(int width) : this() { {|NTK026:trunk = nn.Linear(width, 16)|}; }
        """)]
    [InlineData("""
        HEAD [SharedTrunk] Linear? trunk; public Net() { RegisterComponents(); Fill(); }
        void Fill() => {|NTK026:trunk = nn.Linear(16, 16)|};
        """)]
    [InlineData("""
        TRUNK [TaskHead(TaskLoss.Huber)] ModuleList<Linear> heads = [];
        public Net() { RegisterComponents(); for (int i = 0; i < 2; i++) {|NTK026:heads.Add(nn.Linear(16, 16))|}; }
        """)]
    [InlineData("""
        class Base : nn.Module { public Base() : base("base") => RegisterComponents(); } partial class Net : Base {
        TRUNK HEAD public Net() => {|NTK026:price = nn.Linear(16, 16)|}; }
        """)]
    public Task A_constructor_that_misses_a_member_is_reported(string source) => Marked.Verify(source);

    [Theory]
    [InlineData("TRUNK HEAD public Net() : this(1) { } public Net(int unused) => RegisterComponents();")]
    [InlineData("TRUNK HEAD public Net() : this(1) => RegisterComponents(); Net(int unused) { }")]
    [InlineData("TRUNK HEAD public Net() => Finish(); void Finish() { Local(); void Local() => this.RegisterComponents(); }")]
    [InlineData("""
        TRUNK HEAD Net() { } public static Net Make() { var net = new Net(); net.RegisterComponents(); return net; }
        """)]
    [InlineData("""
        TRUNK HEAD public Net(
            bool plain) { if (plain) { RegisterComponents(); return; } trunk = nn.Linear(16, 16); RegisterComponents(); }
        """)]
    [InlineData("""
        TRUNK HEAD int count;
        public Net() { RegisterComponents(); count = 1; nn.init.zeros_(price.weight); trunk.weight.requires_grad = false; }
        """)]
    [InlineData("""
        HEAD [SharedTrunk] Sequential trunk = nn.Sequential();
        public Net() { RegisterComponents(); trunk.append(nn.Linear(16, 16)); }
        """)]
    [InlineData("""TRUNK HEAD public Net() { register_module("trunk", trunk); register_module("price", price); }""")]
    [InlineData("""
        partial class Net(int inputs) { [SharedTrunk] Linear trunk = nn.Linear(inputs, 16); HEAD public Net() : this(8) { } }
        """)]
    [InlineData("HEAD [SharedTrunk] public required Linear Trunk { get; init; } public Net(int unused) { }")]
    [InlineData("TRUNK HEAD public partial Net(); public partial Net() { RegisterComponents(); }")]
    public Task Any_way_of_registering_last_is_fine(string source) => Marked.Verify(source);
}
