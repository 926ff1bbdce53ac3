using System.Text.RegularExpressions;

namespace Ntkmtl.Compiler.Tests;

public sealed class CodeFixTests
{
    [Theory]
    [InlineData("public sealed «→partial »class Net { TRUNK HEAD }")]
    [InlineData("readonly ref «→partial »struct Outer { partial class Net { TRUNK HEAD } }")]
    [InlineData("HEAD [SharedTrunk«, OutsideSplit→»] Linear trunk = nn.Linear(16, 16);")]
    [InlineData("HEAD [SharedTrunk] «[OutsideSplit] →»Linear trunk = nn.Linear(16, 16);")]
    [InlineData("HEAD [SharedTrunk] private «static →»readonly Linear trunk = nn.Linear(16, 16);")]
    [InlineData("""
        TRUNK [TaskHead(TaskLoss.Huber)] «Linear[]→ModuleList<Linear>» heads = «new[] { nn.Linear(16, 16) }→[nn.Linear(16, 16)]»;
        int Tasks => heads.«Length→Count»;
        """)]
    [InlineData("""
        TRUNK [TaskHead(TaskLoss.Huber)] «List<Linear>→ModuleList<Linear>» heads = «new()→[]»;
        void Grow() => heads.Add(heads[0]);
        """)]
    [InlineData("""
        TRUNK [TaskHead(TaskLoss.Huber)] «Linear[]→ModuleList<Linear>» Heads { get; } = «Make()→[.. Make()]»;
        static Linear[] Make() => [];
        """)]
    [InlineData("""
        abstract class Base(string name) : nn.Module(name) { [SharedTrunk] «→protected »Linear trunk = nn.Linear(16, 16); }
        partial class Net : Base { HEAD }
        """)]
    [InlineData("""
        TRUNK [HeadPart(«"Rant"→nameof(Rent)»)] Linear last = nn.Linear(16, 16);
        [TaskHead(TaskLoss.Huber)] Tensor Rent(Tensor z) => last.call(z);
        """)]
    [InlineData("""
        TRUNK [TaskHead(«"Eror"→nameof(Error)»)] Linear price = nn.Linear(16, 16); Tensor Error(Tensor a, Tensor b) => a - b;
        """)]
    [InlineData("""
        TRUNK HEAD «→[SharedTrunk] »Linear extra = nn.Linear(16, 16);
        [SharedTrunk] Tensor Encode(Tensor x) => extra.call(trunk.call(x));
        """)]
    [InlineData("""
        TRUNK «→[HeadPart(nameof(Rent))] »Linear last = nn.Linear(16, 16);
        [TaskHead(TaskLoss.Huber)] Tensor Rent(Tensor z) => last.call(z);
        """)]
    [InlineData("TRUNK HEAD [SharedTrunk] Tensor Encode(Tensor x) => trunk.call(x)«.detach()→».relu();")]
    [InlineData("TRUNK HEAD public Net() { trunk = nn.Linear(16, 16);«→ RegisterComponents();» }")]
    [InlineData("""
        TRUNK HEAD
        public Net() { «RegisterComponents(); →»trunk = nn.Linear(16, 16); price = nn.Linear(16, 16);«→ RegisterComponents();» }
        """)]
    [InlineData("TRUNK [TaskHead(TaskLoss.Huber)] Linear price = nn.Linear(«32→16», 1);")]
    [InlineData("""
        TRUNK [TaskHead(TaskLoss.BinaryCrossEntropy)] Sequential flag =
            nn.Sequential(("out", nn.Linear(16, 16))«, ("unit", nn.Sigmoid())→»);
        """)]
    [InlineData("""
        TRUNK [TaskHead(TaskLoss.CrossEntropy)] Tensor Style(Tensor z) => «nn.functional.softmax(z + z, 1)→(z + z)».squeeze();
        """)]
    [InlineData("""object Make() => TaskWeighter.Create(«"ntkmlt:n=2"→"ntkmtl:n=2"»);""")]
    [InlineData("""
        TRUNK [TaskHead(TaskLoss.Huber«→, Name = "yHuber"»)] [TaskHead(TaskLoss.Huber, Preference = 2«→, Name = "yHuber2"»)]
        [TaskHead«→(Name = "y")»] [TaskHead(TaskLoss.Cosine, Name = "angle")] Linear y = nn.Linear(16, 2);
        """)]
    [InlineData("""
        TRUNK HEAD [HeadPart("price"), HeadPart(«"Gab"→nameof(Gap)»)] Linear last = nn.Linear(16, 16);
        [Objective] Tensor Gap(Tensor x) => last.call(x);
        """)]
    [InlineData("""
        TRUNK [Objective] Tensor Gap(Tensor x) =>
            «autograd.grad([trunk.call(x).sum()], [x], create_graph: true)[0]→Derivative.Of(trunk.call(x), x)»;
        """)]
    [InlineData("""
        TRUNK HEAD Tensor Slope(Tensor u, Tensor x) =>
            «autograd.grad(new[] { u }, new[] { x }, [ones_like(u)], true, true).Single()→Derivative.Of(u, x)».square();
        """)]
    public Task A_fix_and_Fix_All_make_exactly_this_change(string source) => Fixes(source);

    [Theory]
    [InlineData("""
        partial class Net
        {
            TRUNK
            HEAD
            [SharedTrunk] LayerNorm norm = nn.LayerNorm(16); // Last.«→

            [SharedTrunk]
            private Tensor RunTrunk(Tensor input) => norm.call(trunk.call(input));»
        }
        """)]
    [InlineData("""
        partial class Net
        {
            TRUNK
            [TaskHead("Error")] Linear price = nn.Linear(16, 1), rent = nn.Linear(16, 1);«→

            private static Tensor Error(Tensor output, Tensor target) =>
                throw new NotImplementedException();»
        }
        """)]
    [InlineData("""
        partial class Net
        {
            TRUNK
            HEAD
            public Net()« => trunk = nn.Linear(4, 16);→
            {
                trunk = nn.Linear(4, 16);
                RegisterComponents();
            }»
        }
        """)]
    [InlineData("""
        partial class Net
        {
            TRUNK
            HEAD
            public Net()
            {
        «        RegisterComponents();
        →»        trunk = nn.Linear(4, 16);«→
                RegisterComponents();»
            }
        }
        """)]
    [InlineData("""
        partial class Net
        {
            TRUNK
            [TaskHead("Error")] Tensor[] Range(Tensor z) => [z, z];«→

            private static Tensor Error(Tensor[] output, Tensor target) =>
                throw new NotImplementedException();»
        }
        """)]
    public async Task New_lines_follow_the_files_indentation_and_line_ends(string source)
    {
        await Fixes(source);
        await Fixes(source.ReplaceLineEndings("\r\n"));
    }

    [Fact]
    public Task A_member_can_be_put_outside_the_split() => Fixes("TRUNK HEAD «→[OutsideSplit] »Linear? teacher;", choice: 1);

    [Fact]
    public async Task A_list_without_a_label_becomes_a_container_that_asks_for_one()
    {
        string[]? after = await Fixer.Apply([Marked.Source("TRUNK HEAD List<Parameter> gains = [];")], fixAll: false);
        Assert.Equal(Marked.Source("TRUNK HEAD ParameterList gains = [];"), after![0]);
        Assert.Equal("NTK018", Assert.Single((await Build.Of(after)).Ours).Id);
    }

    [Theory]
    [InlineData("TRUNK [TaskHead(TaskLoss.Huber)] Linear[] heads = new Linear[3];")]
    [InlineData("TRUNK [TaskHead(TaskLoss.Huber)] Linear[] heads = []; Linear[] All() => heads;")]
    [InlineData("TRUNK const int Width = 4; [TaskHead(TaskLoss.Huber)] Linear price = nn.Linear(Width, 1);")]
    [InlineData("HEAD [SharedTrunk] LSTM trunk = nn.LSTM(8, 16);")]
    [InlineData("TRUNK HEAD public Net(bool early) { if (early) return; trunk = nn.Linear(16, 16); }")]
    [InlineData("TRUNK HEAD Tensor Slope(Tensor u, Tensor x) => autograd.grad([u], [x])[0];")]
    [InlineData("TRUNK HEAD Tensor Slope(Tensor u, Tensor x) => autograd.grad([u], [x], [x], create_graph: true)[0];")]
    [InlineData("TRUNK HEAD Tensor Slope(Tensor u, Tensor x) => autograd.grad([u], [x, u], create_graph: true)[0];")]
    [InlineData("TRUNK HEAD Tensor Slope(Tensor u, Tensor x) => autograd.grad([u], [x], null, true, true, true)[0];")]
    public Task No_fix_is_offered_where_the_remedy_is_not_clear(string source) => HasNoFix(source);

    private static async Task HasNoFix(string source) => Assert.Null(await Fixer.Apply([Marked.Source(source)], fixAll: false));

    /// <summary>Each «before→after» is a change. Fix All must make it in two copies of the code, in each of two files.</summary>
    private static async Task Fixes(string text, int choice = 0)
    {
        string Side(string group) => Regex.Replace(Marked.Source(text), "«(.*?)→(.*?)»", group, RegexOptions.Singleline);
        static string[] Copies(string code) =>
            [.. "AB".Select(file => $"namespace {file}1 {{\n{code}\n}} namespace {file}2 {{\n{code}\n}}")];

        Assert.Equal(Side("$2"), (await Fixer.Apply([Side("$1")], fixAll: false, choice))?[0]);
        Assert.Equal(Copies(Side("$2")), await Fixer.Apply(Copies(Side("$1")), fixAll: true, choice));
        (await Build.Of(Side("$2"))).AssertClean();
    }
}
