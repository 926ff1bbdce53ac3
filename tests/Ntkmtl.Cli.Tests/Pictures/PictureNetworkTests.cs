using Ntkmtl.Models.Pictures;
using Ntkmtl.Problems.Pictures;
using Ntkmtl.Problems.Pictures.Networks;
using Ntkmtl.Training;
using Ntkmtl.Training.Metrics;
using Ntkmtl.Training.Runs;
using TorchSharp;
using static TorchSharp.torch;

namespace Ntkmtl.Cli.Tests.Pictures;

public sealed class PictureNetworkTests : PictureTest
{
    private static readonly int[] Tasks = [0, 1, 2, 3];

    [Theory]
    [InlineData("small")]
    [InlineData("mtan")]
    [InlineData("resnet")]
    public void Plain_summing_gives_the_gradients_of_backward(string kind)
    {
        using var scope = NewDisposeScope();
        var network = new NetworkRequest { Kind = Enum.Parse<NetworkKind>(kind, true), Depth = kind == "mtan" ? null : 2 };
        PictureProblem problem = Open(Discs(), AllTargets, new PictureRequest { Network = network, Size = new(37, 21) });
        ITaskModel model = problem.CreateModel(Tasks);
        using nn.Module module = model.Module.to(float64);
        Batch loaded = problem.Load(Split.Training, [0, 1, 2, 3], augmentation: null);
        var batch = new Batch([.. loaded.Inputs.Select(input => input.to(float64))], loaded.Targets);
        Tensor Gradients() => cat([.. module.parameters().Select(each => (each.grad ?? zeros_like(each)).flatten())]);

        IReadOnlyList<Tensor> outputs = model.Predict(batch.Inputs);
        Tensor Mean(int task, Func<Tensor, Tensor, Tensor> loss)
        {
            Tensor known = batch.Targets[task].isfinite();
            Tensor truth = batch.Targets[task].masked_select(known).to(float64);
            return loss(outputs[task].view_as(known).masked_select(known), truth).mean();
        }

        Tensor sum = Mean(0, (output, truth) => (output - truth).abs())
            + Mean(1, (output, truth) => nn.functional.binary_cross_entropy_with_logits(output, truth))
            + nn.functional.cross_entropy(outputs[2], batch.Targets[2], ignore_index: -1)
            + Mean(3, (output, truth) => (output - truth).square());
        sum.backward();
        Tensor expected = Gradients();
        module.zero_grad();
        using var weighter = TaskWeighter.Create("ls");
        weighter.Backward(model.Bind(batch));

        Assert.True(expected.allclose(Gradients(), atol: 1e-9));
    }

    [Fact]
    public void Every_method_takes_a_step()
    {
        PictureProblem problem = Open(Discs(), AllTargets, new PictureRequest { Size = new(16, 12) });
        Assert.All(TaskWeighter.Methods, method =>
        {
            using var scope = NewDisposeScope();
            ITaskModel model = problem.CreateModel(Tasks);
            using nn.Module module = model.Module;
            ProcessSettings.GuardConvolutions(module);
            using var weighter = TaskWeighter.Create(method.Name);

            weighter.Backward(model.Bind(problem.Load(Split.Training, [0, 1, 2, 3, 4, 5], null).For(Tasks, CPU)));

            Assert.All(module.parameters(), parameter => Assert.True(parameter.grad!.isfinite().all().ToBoolean()));
        });
    }

    [Fact]
    public void Averaged_answers_are_the_mean_of_the_views_each_turned_back()
    {
        using var scope = NewDisposeScope();
        using var noGradients = no_grad();
        PictureProblem problem = Open(Discs(), "mask,radius", new PictureRequest { Average = AveragedViews.Possible });
        ITaskModel model = problem.CreateModel([0, 1]);
        using nn.Module module = model.Module;
        IReadOnlyList<Tensor> inputs = problem.Load(Split.Test, [0, 1], augmentation: null).Inputs;
        long[][] views = [[], [2], [3], [2, 3]];
        IReadOnlyList<Tensor> Plain(long[] view) => model.Predict([inputs[0].flip(view), inputs[1]]);

        IReadOnlyList<Tensor> averaged = problem.ForTest(model).Predict(inputs);

        Assert.True(stack(views.Select(view => Plain(view)[0].flip(view))).mean([0]).allclose(averaged[0], atol: 1e-5));
        Assert.True(stack(views.Select(view => Plain(view)[1])).mean([0]).allclose(averaged[1], atol: 1e-5));
    }

    [Fact]
    public void Ranks_share_out_the_augmented_batch_of_one_process()
    {
        using var scope = NewDisposeScope();
        PictureProblem problem = Open(Discs(), AllTargets);
        ITaskModel model = problem.CreateModel(Tasks);
        using nn.Module module = model.Module;
        Batch Load(int rank, int ranks) =>
            new BatchShard(problem, module, rank, ranks).Load([0, 1, 2], new RandomStream(0, Draw.Augmentation));

        Batch[] shards = [.. Enumerable.Range(0, 4).Select(rank => Load(rank, 4))];

        Assert.Equal(Load(0, 1).Inputs[0].Doubles(), cat([.. shards.Select(shard => shard.Inputs[0])]).Doubles());
        Assert.Equal(0, model.Predict(shards[^1].For(Tasks, CPU).Inputs)[2].size(0));
    }

    [Theory]
    [InlineData(18, "")]
    [InlineData(50, "module.")]
    public void Torchvision_s_weights_give_torchvision_s_features(int layers, string prefix)
    {
        using var scope = NewDisposeScope();
        using var reference = layers == 18 ? torchvision.models.resnet18(3) : torchvision.models.resnet50(3);
        Tensor photos = randn(2, 3, 40, 33);
        ProcessSettings.GuardConvolutions(reference);

        // A pass in training gives the batch norms statistics of their own.
        reference.call(photos);
        reference.eval();
        Dictionary<string, Tensor> state = reference.state_dict();
        Put("resnet.safetensors", Weights.Write(state.ToDictionary(entry => prefix + entry.Key, entry => entry.Value)));

        PretrainedResNet weights = TorchvisionWeights.Read(PathOf("resnet.safetensors"));
        using var encoder = new ResNetEncoder(3, weights.Shape);
        weights.CopyInto(encoder);
        encoder.eval();

        Tensor logits = nn.functional.linear(encoder.call(photos)[^1].mean([2, 3]), state["fc.weight"], state["fc.bias"]);
        Assert.True(reference.call(photos).allclose(logits, rtol: 1e-3, atol: 1e-4));
    }

    [Fact]
    public void Weights_of_another_network_are_refused()
    {
        string table = Discs();
        RunOn("train", table).Succeeded();
        Outcome With(string file) => RunOn("train", table, "--network", "resnet", "--pretrained", file, "--overwrite");

        With(Path.Combine(RunPath, RunFolder.ModelFile)).Refused("lacks the tensor 'conv1.weight'", "--pretrained");
        With(table).Refused("not a safetensors file");
    }

    [Fact]
    public void Training_leaves_the_frozen_stages_with_their_ImageNet_weights_and_statistics()
    {
        using var scope = NewDisposeScope();
        RunOn("train", Discs(), "--network", "resnet", "--depth", "2", "--targets", "colour").Succeeded();
        Dictionary<string, Tensor> trained = Weights.Read(File.ReadAllBytes(Path.Combine(RunPath, RunFolder.ModelFile)));
        PretrainedResNet imageNet = ImageNetWeights.Read();
        bool IsUnchanged(string key) => trained["encoder." + key].data<float>().SequenceEqual(imageNet.Tensors[key].Values);

        Assert.Equal([2, 2, 2, 3], imageNet.Shape.Blocks);
        Assert.All(["conv1.weight", "bn1.running_var", "layer1.1.bn2.running_mean"], key => Assert.True(IsUnchanged(key)));
        Assert.All(["layer2.0.conv1.weight", "layer2.0.bn1.running_mean"], key => Assert.False(IsUnchanged(key)));
    }
}
