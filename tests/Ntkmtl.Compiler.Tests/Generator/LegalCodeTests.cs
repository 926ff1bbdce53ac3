using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Ntkmtl.Analyzers;
using Ntkmtl.CodeFixes;
using Ntkmtl.Generators;

namespace Ntkmtl.Compiler.Tests;

public sealed class LegalCodeTests
{
    [Theory]
    [InlineData("""
        partial class Net<T, @class> where T : nn.Module<Tensor, Tensor>, new() { [SharedTrunk] T trunk = new();
        [TaskHead(TaskLoss.Huber)] ModuleList<T> heads = []; }
        """)]
    [InlineData("partial struct A<T> { partial record B { partial record struct C { partial class Net { TRUNK HEAD } } } }")]
    [InlineData("""
        partial interface IOuter<in T> { partial interface IInner { } } partial interface IHolder<T> { partial class Net {
        TRUNK HEAD } }
        """)]
    [InlineData("""
        static partial class A { readonly ref partial struct B { private sealed partial class Net { TRUNK HEAD } } }
        """)]
    [InlineData("new Net().call(ones(1)); partial class Net { TRUNK HEAD }")]
    [InlineData("namespace @event.@namespace { partial class @class { TRUNK HEAD } partial class Net { TRUNK HEAD } }")]
    [InlineData("""
        namespace A { partial class Net { TRUNK HEAD } partial class NET { TRUNK HEAD } partial class Net<T> { TRUNK HEAD } }
        namespace a { partial class Net { TRUNK HEAD } }
        """)]
    [InlineData("""
        using Shared = Ntkmtl.SharedTrunkAttribute; partial class Net { [Shared] Linear trunk = nn.Linear(16, 16);
        [Ntkmtl.TaskHeadAttribute(TaskLoss.Huber)] Linear price = nn.Linear(16, 16); }
        """)]
    public Task A_model_may_stand_anywhere(string source) => Generates(source);

    [Theory]
    [InlineData("""
        [SharedTrunk] Linear @base = nn.Linear(16, 16); [TaskHead(TaskLoss.Huber)] Linear @class = nn.Linear(16, 16);
        [TaskHead(TaskLoss.Huber)] Linear _1 = nn.Linear(16, 16), größe = nn.Linear(16, 16);
        """)]
    [InlineData("""
        TRUNK [TaskHead(TaskLoss.Huber, Name = "PM2.5 \"µg\"\n")] Linear dust = nn.Linear(16, 16);
        [TaskHead(TaskLoss.Huber, Name = "int")] Linear count = nn.Linear(16, 16);
        """)]
    [InlineData("""
        TRUNK HEAD [SharedTrunk] Tensor Encode(Tensor targets, Tensor targetsInput, Tensor @this, Tensor z) => trunk.call(z);
        """)]
    [InlineData("""
        [SharedTrunk] Linear input = nn.Linear(16, 16);
        [TaskHead(TaskLoss.Huber)] Linear z = nn.Linear(16, 16), weighter = nn.Linear(16, 16), tensor = nn.Linear(16, 16);
        """)]
    [InlineData("""
        namespace App.System { } namespace App.Ntkmtl { } namespace App { class Tensor; class torch; class TorchSharp;
        partial class Net { TRUNK HEAD int System, Linq; } }
        """)]
    [InlineData("TRUNK HEAD void Backward(int steps) { } void Bind() { } Tensor forward(Tensor x, int extra) => x;")]
    public Task Its_names_may_be_anything(string source) => Generates(source);

    [Theory]
    [InlineData("""
        [field: SharedTrunk] Linear Trunk { get; } = nn.Linear(16, 16);
        [TaskHead(TaskLoss.Huber)] public Linear Price { get => field; set; } = nn.Linear(16, 16);
        """)]
    [InlineData("""
        HEAD [SharedTrunk] public partial Linear Trunk { get; }
        public partial Linear Trunk { get => field; } = nn.Linear(16, 16);
        """)]
    [InlineData("""
        TRUNK HEAD [SharedTrunk] private partial Tensor Encode(Tensor x); private partial Tensor Encode(Tensor x) =>
            trunk.call(x);
        """)]
    [InlineData("""
        [SharedTrunk] Linear? trunk = nn.Linear(16, 16); [TaskHead(TaskLoss.Huber)] ModuleList<Linear>? heads = [];
        [SharedTrunk] Tensor? Encode(Tensor? x) => trunk?.call(x!);
        """)]
    [InlineData("""
        TRUNK [TaskHead(TaskLoss.Huber)] static Tensor Rent(Tensor z) => z;
        [Obsolete] [TaskHead(TaskLoss.Huber)] Linear old = nn.Linear(16, 16);
        """)]
    [InlineData("""
        TRUNK HEAD [SharedTrunk] Parameter Scale { get; } = nn.Parameter(ones(1));
        [SharedTrunk] Tensor Encode(Tensor x) => trunk.call(x) * Scale;
        """)]
    [InlineData("TRUNK HEAD public override Outputs forward(Tensor input) => ForwardTasks(input.relu());")]
    [InlineData("""
        TRUNK [TaskHead(TaskLoss.CrossEntropy, ClassWeights = [1e-9, 2, 1e30], Preference = 3)] Linear style = nn.Linear(16, 16);
        """)]
    [InlineData("""
        partial class Net(int unused) { TRUNK HEAD public override nn.Module apply(Action<nn.Module> fn) => base.apply(fn); }
        """)]
    public Task Its_members_may_take_any_form(string source) => Generates(source);

    [Theory]
    [InlineData("partial class Net : nn.Module { TRUNK HEAD }")]
    [InlineData("partial class Net : nn.Module<Tensor, Net.Outputs> { TRUNK HEAD }")]
    [InlineData("""
        partial class Net : nn.Module<Tensor, Tensor> {
        TRUNK HEAD public override Tensor forward(Tensor x) => ForwardTasks(x).Price; }
        """)]
    [InlineData("partial class Net : ICloneable { TRUNK HEAD public object Clone() => this; }")]
    [InlineData("abstract partial class Net { TRUNK HEAD } sealed class Small : Net;")]
    [InlineData("""
        abstract class Base<T>(string name) : nn.Module(name) where T : nn.Module<Tensor, Tensor> {
        [SharedTrunk] protected abstract T Trunk { get; } } partial class Net : Base<Linear> {
        HEAD [SharedTrunk] protected override Linear Trunk { get; } = nn.Linear(16, 16); }
        """)]
    public Task Its_base_may_be_any_module(string source) => Generates(source);

    [Theory]
    [InlineData("""
        TRUNK HEAD [SharedTrunk] Tensor Encode((Tensor Rows, Tensor? Mask) batch, int? steps, params Tensor[] more) =>
            trunk.call(batch.Rows);
        """)]
    [InlineData("""
        TRUNK HEAD [SharedTrunk] Tensor Encode(Dictionary<string, List<Tensor>> parts, (Tensor, int)? pair, object any) =>
            trunk.call(ones(1));
        """)]
    [InlineData("""
        record struct Graph(Tensor Nodes, long[] Sizes); partial class Net {
        TRUNK HEAD [SharedTrunk] Tensor Encode(Graph graph) => trunk.call(graph.Nodes); }
        """)]
    [InlineData("""
        partial class Net { public class Batch(Tensor x) { public Tensor X => x; public required string Id { get; init; }
        public Tensor? Mask; } TRUNK HEAD [SharedTrunk] Tensor Encode(Batch batch) => trunk.call(batch.X); }
        """)]
    [InlineData("""
        record Tree(Tensor Value, Tree? Next); partial class Net {
        TRUNK HEAD [SharedTrunk] Tensor Encode(Tree tree) => trunk.call(tree.Value); }
        """)]
    [InlineData("""
        partial class Net<T> {
        TRUNK HEAD [SharedTrunk] Tensor Encode(T? input, Func<T?, Tensor> read) => trunk.call(read(input)); }
        """)]
    public Task Its_input_may_have_any_type(string source) => Generates(source);

    [Fact]
    public async Task Task_order_does_not_depend_on_the_order_of_files()
    {
        CSharpCompilation forwards = Compiler.Create(
            Marked.Source("TRUNK HEAD"), Marked.Source("[TaskHead(TaskLoss.Huber)] Linear age = nn.Linear(16, 1);"));
        CSharpCompilation backwards = forwards.RemoveAllSyntaxTrees().AddSyntaxTrees(forwards.SyntaxTrees.Reverse());
        Assert.Equal(
            Assert.Single((await Build.Of(forwards)).Generator.GeneratedSources).SourceText.ToString(),
            Assert.Single((await Build.Of(backwards)).Generator.GeneratedSources).SourceText.ToString());
    }

    [Fact]
    public async Task Projects_that_share_internals_and_a_base_class_build_together()
    {
        Build library = await Build.Of(Compiler.Create(Marked.Source("""
            [assembly: System.Runtime.CompilerServices.InternalsVisibleTo("User")]
            partial class Net { TRUNK HEAD }
            abstract class Base(string name) : nn.Module(name) { [SharedTrunk] internal Linear trunk = nn.Linear(8, 16); }
            """)).WithAssemblyName("Library"));
        using var image = new MemoryStream();
        Assert.True(library.Output.Emit(image).Success);
        Assert.Equal(["Base", "Net"], library.Output.Assembly.GlobalNamespace.GetTypeMembers().Select(type => type.Name).Order());

        CSharpCompilation user =
            Compiler.Create(Marked.Source("partial class Other : Base { HEAD Net.Targets? theirs; Targets? ours; }"));
        (await Build.Of(user.AddReferences(MetadataReference.CreateFromImage(image.ToArray())))).AssertClean();
    }

    [Fact]
    public void The_components_ask_for_no_newer_compiler_than_the_first_dotnet_10_sdk_has() => Assert.All(
        new[] { typeof(MultiTaskGenerator), typeof(ModelAnalyzer), typeof(TextFix) }
            .SelectMany(type => type.Assembly.GetReferencedAssemblies())
            .Where(reference => reference.Name!.StartsWith("Microsoft.CodeAnalysis", StringComparison.Ordinal)),
        reference => Assert.Equal(new Version(5, 0, 0, 0), reference.Version));

    /// <summary>Every model gets working code, and nothing is reported.</summary>
    private static async Task Generates(string text)
    {
        string source = Marked.Source(text);
        Build build = await Build.Of(Compiler.Create(source).WithOptions(source.StartsWith("new", StringComparison.Ordinal)
            ? Compiler.Options.WithOutputKind(OutputKind.ConsoleApplication) : Compiler.Options));
        build.AssertClean();
        Assert.Equal(Math.Max(1, text.Split("TRUNK").Length - 1), build.Generator.GeneratedSources.Length);
        Assert.All(build.Generator.GeneratedSources, file =>
            Assert.Contains("DescribeSplit", $"{file.SourceText}", StringComparison.Ordinal));
    }
}
