using CsCheck;

namespace Ntkmtl.Compiler.Tests;

public sealed class HalfTypedTests
{
    [Theory]
    [InlineData("HEAD [SharedTrunk] Line trunk;")]
    [InlineData("TRUNK [TaskHead(] Linear price;")]
    [InlineData("TRUNK [TaskHead(TaskLoss.)] Linear price;")]
    [InlineData("TRUNK [TaskHead(TaskLoss.Huber, Name = , ClassWeights = [x])] Linear price;")]
    [InlineData("TRUNK HEAD [Objective] Linear other;")]
    [InlineData("TRUNK HEAD [Objective] Tensor Gap(Outputs outputs, Tenso x) => x;")]
    [InlineData("TRUNK [Objective(Name = )] Tensor Gap(Tensor x) => x;")]
    [InlineData("TRUNK [TaskHead] (Tensor, Tenso) Pair(Tensor z) => (z, z);")]
    [InlineData("TRUNK HEAD HEAD")]
    [InlineData("TRUNK HEAD [SharedTrunk] Tensor Encode(Grap graph) => trunk.call(graph.);")]
    [InlineData("partial class Net : Unknown { TRUNK HEAD }")]
    [InlineData("partial class Net : Net { TRUNK HEAD }")]
    public async Task Half_typed_code_adds_no_errors_in_generated_code_and_spares_other_models(string text)
    {
        Build build = await Build.Of(Marked.Source(text), Examples.ByName["Plain"]);
        Assert.NotEmpty(build.Compilers);
        Assert.DoesNotContain(build.Compilers, Build.IsInGeneratedCode);
        Assert.NotEmpty(build.Output.GetTypeByMetadataName("Houses")!.GetMembers("DescribeSplit"));
    }

    [Fact]
    public async Task Nothing_throws_whatever_is_cut_out_of_a_model()
    {
        var random = new PCG(1, 1);
        foreach (string model in Examples.ByName.Values.SelectMany(model => Enumerable.Repeat(model, 15)))
        {
            int start = (int)random.Next((uint)model.Length),
                length = (int)random.Next((uint)Math.Min(30, model.Length - start) + 1);
            Build build = await Build.Of(model.Remove(start, length), Marked.Source("TRUNK HEAD"));
            Assert.NotEmpty(build.Output.GetTypeByMetadataName("Net")!.GetMembers("DescribeSplit"));
        }
    }
}
