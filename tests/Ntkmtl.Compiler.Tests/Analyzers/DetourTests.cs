namespace Ntkmtl.Compiler.Tests;

public sealed class DetourTests
{
    private const string Rent = "[TaskHead(TaskLoss.Huber)] Tensor Rent(Tensor z) => z + ";

    [Theory]
    [InlineData("Tensor? skip; [SharedTrunk] Tensor Encode(Tensor x) => (skip = trunk.call(x)).relu();", "{|NTK036:skip|}!")]
    [InlineData("""
        List<Tensor> skips = []; [SharedTrunk] Tensor Encode(Tensor x) { x = trunk.call(x); Keep(); return x;
        void Keep() => skips.Add(trunk.call(x)); }
        """, "{|NTK036:skips|}[0]")]
    [InlineData("""
        Tensor? Skip { get; set; } [SharedTrunk] Tensor Encode(Tensor x) { var z = trunk.call(x); Skip = 2 * z; return z; }
        """, "{|NTK036:Skip|}!")]
    [InlineData("Tensor? mask; [SharedTrunk] Tensor Encode(Tensor x) { mask = x.ne(0); return trunk.call(x); }", "mask!")]
    [InlineData("Tensor? last; [SharedTrunk] Tensor Encode(Tensor x) { last = trunk.call(x).detach(); return x; }", "last!")]
    [InlineData("Tensor? skip; [SharedTrunk] Tensor Encode(Tensor x) => skip = trunk.call(x);", "skip!.detach()")]
    [InlineData("Tensor offset = ones(1); [SharedTrunk] Tensor Encode(Tensor x) => trunk.call(x) + offset;", "offset")]
    public Task A_tensor_in_a_field_is_reported_if_the_trunks_gradient_can_flow_through_it(string trunk, string read) =>
        Marked.Verify($"TRUNK {trunk} {Rent}{read};");

    [Theory]
    [InlineData("""[HeadPart("Sale")]""", "{|NTK035:neck|}")]
    [InlineData("""[HeadPart("Sale"), HeadPart("Rent")]""", "neck")]
    public Task A_part_may_be_declared_for_several_heads(string labels, string read) => Marked.Verify($"""
        TRUNK {labels} Linear neck = nn.Linear(16, 16);
        [TaskHead(TaskLoss.Huber)] Tensor Sale(Tensor z) => neck.call(z); {Rent}{read}.call(z);
        """);

    [Theory]
    [InlineData("(trunk.call(x), x.detach().requires_grad_())")]
    [InlineData("({|NTK024:trunk.call(x).detach()|}, {|NTK024:x.detach()|})")]
    public Task A_whole_result_may_hold_constants_but_not_only_those(string result) => Marked.Verify($"""
        TRUNK [SharedTrunk] (Tensor, Tensor) Encode(Tensor x) => {result};
        [TaskHead(TaskLoss.Huber)] Tensor Rent((Tensor U, Tensor X) z) => z.U * z.X;
        """);
}
