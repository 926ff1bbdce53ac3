using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Ntkmtl.Generators;

namespace Ntkmtl.Compiler.Tests;

public sealed class IncrementalTests
{
    private static readonly string[] Files = [Examples.ByName["Plain"], Examples.ByName["Wired"], "class Other { }"];

    [Theory]
    [InlineData(2, "{ }", "{ int Added() => 1; } namespace Elsewhere { class More; }")]
    [InlineData(1, "z * scale", "z.relu() * scale")]
    [InlineData(1, ".abs()", ".square()")]
    [InlineData(0, "nn.ReLU()", "nn.GELU()")]
    [InlineData(0, "sealed", "// A comment.\n\nsealed")]
    public void An_unrelated_edit_or_one_in_a_body_reads_no_model_and_regenerates_nothing(int file, string before, string after)
    {
        GeneratorRunResult second = AfterEdit(file, before, after);
        Assert.Equal([IncrementalStepRunReason.Cached, IncrementalStepRunReason.Cached],
            Reasons(second.TrackedSteps[MultiTaskGenerator.ModelsStep]));
        Assert.Equal([IncrementalStepRunReason.Cached, IncrementalStepRunReason.Cached], Outputs(second));
    }

    [Fact]
    public void A_new_helper_method_regenerates_nothing() => Assert.Equal(
        [IncrementalStepRunReason.Cached, IncrementalStepRunReason.Cached],
        Outputs(AfterEdit(0, "[SharedTrunk]", "void Help() { } [SharedTrunk]")));

    [Fact]
    public void An_edit_to_one_model_regenerates_that_model_only() => Assert.Equal(
        [IncrementalStepRunReason.Modified, IncrementalStepRunReason.Cached], Outputs(AfterEdit(0, "price", "rent")));

    [Theory]
    [InlineData("TRUNK HEAD", "", "class Linear;")]
    [InlineData("TRUNK HEAD", "", "namespace Linear { }")]
    [InlineData("TRUNK HEAD", "", "class SharedTrunkAttribute : Attribute;")]
    [InlineData("TRUNK HEAD", "", "partial class Net { public Net() => RegisterComponents(); }")]
    [InlineData("TRUNK [TaskHead(TaskLoss.Huber)] Last price;",
        "global using Last = TorchSharp.Modules.Linear;", "global using Last = TorchSharp.Modules.Sequential;")]
    [InlineData("TRUNK [TaskHead(TaskLoss.Huber)] Last price;",
        "class Last : Middle; class Middle : Sequential;", "class Last : Middle; class Middle : ModuleList<Linear>;")]
    [InlineData("[Body] Linear trunk; [Top(TaskLoss.Huber)] Linear price;",
        "", "global using Body = Ntkmtl.SharedTrunkAttribute; global using Top = Ntkmtl.TaskHeadAttribute;")]
    [InlineData("TRUNK [TaskHead(TaskLoss.Huber, Preference = Much)] Linear price;",
        "global using static A; class A { public const int Much = B.Two; } class B { public const int Two = 2; }",
        "global using static A; class A { public const int Much = B.Two; } class B { public const int Two = 3; }")]
    [InlineData("TRUNK HEAD [SharedTrunk] Tensor Encode(Batch batch) => null;",
        "record Batch(Part Part); record Part(Tensor X);", "record Batch(Part Part); record Part(Tensor X, Tensor Y);")]
    [InlineData("partial class Net : Base { HEAD }",
        "abstract class Base : nn.Module { [SharedTrunk] protected Linear Trunk => null; }",
        "abstract class Base : nn.Module { [SharedTrunk] protected Linear Trunk => field; }")]
    [InlineData("TRUNK [SharedTrunk] Tensor[] Encode(Tensor x) => [x]; [TaskHead(TaskLoss.Huber)] Tensor A(Tensor[] z) => z[0];",
        "partial class Net { Tensor Help(Tensor u, Tensor x) => u; }",
        "partial class Net { Tensor Help(Tensor u, Tensor x) => Derivative.Of(u, x); }")]
    [InlineData("partial class Net : Base { [TaskHead(TaskLoss.Huber)] Tensor A(Tensor[] z) => z[0]; }",
        "abstract class Base : nn.Module { [SharedTrunk] protected nn.Module<Tensor, Tensor[]> T; void Help() { } }",
        "abstract class Base : nn.Module { [SharedTrunk] protected nn.Module<Tensor, Tensor[]> T; void Help() { grad(); } }")]
    public void An_edit_elsewhere_that_changes_what_a_model_means_is_seen(string model, string before, string after)
    {
        CSharpCompilation first = Compiler.Create(Marked.Source(model), before);
        AssertSeen(first, Compiler.Edit(first, 1, after));
    }

    [Fact]
    public void A_change_of_references_is_seen()
    {
        CSharpCompilation first = Compiler.Create(Marked.Source("TRUNK HEAD"));
        AssertSeen(first.RemoveReferences(Compiler.Runtime), first);
    }

    private static void AssertSeen(Compilation first, Compilation second)
    {
        static string Text(GeneratorDriver driver) => string.Concat(driver.GetRunResult().GeneratedTrees);
        GeneratorDriver warm = Compiler.Driver().RunGenerators(first);
        string fresh = Text(Compiler.Driver().RunGenerators(second));
        Assert.NotEqual(Text(warm), fresh);
        Assert.Equal(fresh, Text(warm.RunGenerators(second)));
    }

    private static GeneratorRunResult AfterEdit(int file, string before, string after)
    {
        Assert.Contains(before, Files[file], StringComparison.Ordinal);
        CSharpCompilation first = Compiler.Create(Files);
        return Compiler.Driver(trackSteps: true).RunGenerators(first)
            .RunGenerators(Compiler.Edit(first, file, Files[file].Replace(before, after, StringComparison.Ordinal)))
                .GetRunResult().Results[0];
    }

    private static IncrementalStepRunReason[] Outputs(GeneratorRunResult result) =>
        Reasons(result.TrackedOutputSteps.Values.SelectMany(steps => steps));

    private static IncrementalStepRunReason[] Reasons(IEnumerable<IncrementalGeneratorRunStep> steps) =>
        [.. steps.SelectMany(step => step.Outputs).Select(output => output.Reason)];
}
