using Ntkmtl.Cli.Tests.Problems;
using Ntkmtl.Problems.Benchmarks;
using Ntkmtl.Problems.Benchmarks.CelebA;
using Ntkmtl.Problems.Benchmarks.Qm9;
using Ntkmtl.Problems.Benchmarks.Scenes;
using Ntkmtl.Problems.Rooms;
using Ntkmtl.Training;
using Ntkmtl.Training.Metrics;
using TorchSharp;
using static TorchSharp.torch;

namespace Ntkmtl.Cli.Tests.Runs;

public sealed class BatchShardTests : ToolTest
{
    [Theory]
    [InlineData("nyuv2", new long[] { 1, 1, 1, 0 })]
    [InlineData("celeba", new long[] { 3, 0, 0, 0 })]
    [InlineData("qm9", new long[] { 1, 1, 1, 0 })]
    [InlineData("rooms", new long[] { 1, 1, 1, 0 })]
    public void Shards_make_up_the_batch_of_one_process_and_every_network_runs_each(string kind, long[] rowsByRank)
    {
        using var scope = NewDisposeScope();
        SupervisedProblem problem = Open(kind);
        int[] tasks = [.. Enumerable.Range(0, problem.Tasks.Count)];
        ITaskModel model = problem.CreateModel(tasks);
        ProcessSettings.GuardConvolutions(model.Module);
        using var weighter = TaskWeighter.Create("ls");
        Batch Load(int rank, int ranks) =>
            new BatchShard(problem, model.Module, rank, ranks).Load([0, 1, 0], new RandomStream(0, Draw.Augmentation));

        Batch[] shards = [.. rowsByRank.Select((_, rank) => Load(rank, rowsByRank.Length))];

        Assert.Equal(rowsByRank, shards.Select(shard => shard.Targets[0].size(0)));
        Assert.Equal(Load(0, 1).Targets[0].Doubles(), cat([.. shards.Select(shard => shard.Targets[0])]).Doubles());
        Assert.True(weighter.Backward(model.Bind(shards[0].For(tasks, CPU))).Labelled[0]);
        Assert.False(weighter.Backward(model.Bind(shards[^1].For(tasks, CPU))).Labelled[0]);

        // Among other ranks the empty shard goes through the backward pass as well.
        model.Predict(shards[^1].For(tasks, CPU).Inputs)[0].sum().backward();
        Assert.All(model.Module.parameters(), parameter => Assert.True(parameter.grad?.isfinite().all().ToBoolean() != false));
    }

    private SupervisedProblem Open(string kind)
    {
        var request = new BenchmarkRequest(PathOf(kind)) { Width = 4 };
        switch (kind)
        {
            case "nyuv2":
                SampleImages.Scenes(request.Path, SceneSet.NyuV2, 2, 2, height: 64, width: 32);
                return new SceneProblem(new SceneFiles(SceneSet.NyuV2, request), request);
            case "celeba":
                SampleImages.Faces(request.Path, "flat");
                return new CelebAProblem(new CelebAFiles(request), request);
            case "qm9":
                Molecule methane = SampleMolecules.Parse(SampleMolecules.Methane);
                return new Qm9Problem(new Qm9Data([.. Enumerable.Repeat(methane, 100)], 0), request, 0);
            default:
                return new RoomsProblem(seed: 0, new RoomsSize(Training: 4, HeldOut: 4, Height: 12, Width: 16));
        }
    }
}
