using Ntkmtl.Problems.Benchmarks;
using Ntkmtl.Problems.Benchmarks.CelebA;
using Ntkmtl.Problems.Benchmarks.Scenes;
using Ntkmtl.Training;
using TorchSharp;
using static TorchSharp.torch;

namespace Ntkmtl.Cli.Tests.Problems;

/// <summary>The paper's networks at their full width and resolution, on two synthetic images.</summary>
public sealed class FullSizeTests : ToolTest
{
    // The counts were summed from the list of layers in the paper's code.
    [HeavyFact]
    public void NYUv2_takes_a_step() => AssertStepReachesEveryParameter("nyuv2", 44_229_073);

    [HeavyFact]
    public void CityScapes_takes_a_step() => AssertStepReachesEveryParameter("cityscapes", 41_206_984);

    [Fact]
    public void CelebA_takes_a_step() => AssertStepReachesEveryParameter("celeba", 5_197_160);

    private void AssertStepReachesEveryParameter(string benchmark, long parameters)
    {
        using var scope = NewDisposeScope();
        SupervisedProblem problem = Generate(benchmark);
        ITaskModel model = problem.CreateModel([.. Enumerable.Range(0, problem.Tasks.Count)]);
        using nn.Module network = model.Module;
        ProcessSettings.GuardConvolutions(network);
        using var weighter = TaskWeighter.Create("ntkmtl-sr");

        StepReport step = weighter.Backward(model.Bind(problem.Load(Split.Training, [0, 1], new(0, Draw.Augmentation))));
        optim.SGD(network.parameters(), 1e-4).step();

        Assert.Equal(parameters, network.parameters().Sum(parameter => parameter.numel()));
        Assert.All(step.Eigenvalues, eigenvalue => Assert.True(eigenvalue > 0));
        Assert.All(network.named_parameters().Where(each => each.name.EndsWith("weight", StringComparison.Ordinal)), each =>
            Assert.True(each.parameter.grad!.norm().ToDouble() > 0, each.name));
    }

    private SupervisedProblem Generate(string benchmark)
    {
        var request = new BenchmarkRequest(PathOf("data"));
        if (benchmark == "celeba")
        {
            SampleImages.Faces(request.Path, "official");
            return new CelebAProblem(new CelebAFiles(request), request);
        }

        SceneSet set = benchmark == "nyuv2" ? SceneSet.NyuV2 : SceneSet.CityScapes;
        SampleImages.Scenes(request.Path, set, 2, 2, (int)set.Size.Height, (int)set.Size.Width);
        return new SceneProblem(new SceneFiles(set, request), request);
    }
}
