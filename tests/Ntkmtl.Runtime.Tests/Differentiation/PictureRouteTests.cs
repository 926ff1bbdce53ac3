using CsCheck;
using Ntkmtl.Differentiation;

namespace Ntkmtl.Runtime.Tests;

public sealed class PictureRouteTests : TorchTest
{
    [Theory]
    [InlineData("ls")]
    [InlineData("ntkmtl-sr")]
    [InlineData("ntkmtl-tracked")]
    [InlineData("mgda:on=representation")]
    [InlineData("db-mtl")]
    public void The_order_of_pictures_in_memory_changes_no_gradient(string method) =>
        Gen.Select(Gen.Int[0, 1_000_000], Gen.Int[2, 5], Gen.Int[4, 9], Gen.Bool).SampleSeeded(5, scenario =>
        {
            using var scope = NewDisposeScope();
            var (seed, rows, size, dropsOut) = scenario;
            double[] Run(bool hooked)
            {
                manual_seed(seed);
                using Pictured model = new Pictured(dropsOut).to(float64);
                using var weighter = TaskWeighter.Create(method);
                _ = hooked ? model.trunk.register_forward_hook(_ => { }) : null;
                weighter.Backward(model.RandomBatch(rows, size, float64));
                return [.. model.Gradient(), .. model.buffers().SelectMany(Tensors.ToDoubles)];
            }

            Close.Equal(Run(hooked: true), Run(hooked: false), absolute: 1e-10);
        });

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Channels_go_last_only_where_no_layer_can_tell(bool dropsOut)
    {
        using Pictured model = new Pictured(dropsOut).to(float64);
        ProcessSettings.GuardConvolutions(model);

        using var graph = ModelGraph.Run(model.RandomBatch(2, 6, float64), default);

        Assert.Equal(dropsOut, graph.Groups[0].Representation.Tensors[0].is_contiguous());
    }

    [Fact]
    public void Batch_norm_keeps_its_digits_in_float32_on_a_large_flat_batch()
    {
        double[] RunningVariances(bool hooked)
        {
            manual_seed(3);
            using var model = new Pictured(dropsOut: false);
            using var weighter = TaskWeighter.Create("ls");
            _ = hooked ? model.trunk.register_forward_hook(_ => { }) : null;
            TaskBatch batch = model.RandomBatch(32, 48, float32);
            batch.Bound.OnlyInput!.narrow(2, 8, 40).fill_(1);
            weighter.Backward(batch);
            return model.trunk.modules().OfType<BatchNorm2d>().Single().running_var!.ToDoubles();
        }

        Close.Equal(RunningVariances(hooked: true), RunningVariances(hooked: false), relative: 1e-6);
    }

    [Fact]
    public void A_sketch_keeps_the_estimates_to_a_few_per_cent_and_leaves_narrow_rows_alone()
    {
        using var model = new Pictured(dropsOut: false);
        using var graph = ModelGraph.Run(model.RandomBatch(8, 30, float32), default);
        var step = new TaskStep(graph, 0);
        double[] exact = step.EigenvalueProxies()!;
        Tensor randomState = random.get_rng_state();

        double[] sketched = step.EigenvalueProxies(sketch: 1000)!;

        Close.Equal(exact, sketched, relative: 0.15, absolute: 0);
        Assert.NotEqual(exact, sketched);
        Assert.Equal(exact, step.EigenvalueProxies(sketch: 1 << 20));
        Assert.True(randomState.Equals(random.get_rng_state()));
    }
}

/// <summary>Every layer that may run with its channels last.</summary>
internal sealed partial class Pictured(bool dropsOut)
{
    [SharedTrunk]
    public readonly Sequential trunk = nn.Sequential(
        nn.Conv2d(3, 16, 3, padding: 1), nn.BatchNorm2d(16), nn.ReLU(inplace: true), nn.MaxPool2d(2),
        nn.Conv2d(16, 16, 3, padding: 1, groups: 2), dropsOut ? nn.Dropout(0.3) : nn.GELU(), nn.AvgPool2d(3, 1, 1));

    [TaskHead(TaskLoss.CrossEntropy)] private readonly Conv2d mask = nn.Conv2d(16, 4, 1);
    [TaskHead(TaskLoss.Cosine)] private readonly Conv2d normals = nn.Conv2d(16, 3, 1);

    [TaskHead(TaskLoss.MeanSquaredError)]
    private readonly Sequential number = nn.Sequential(nn.AdaptiveAvgPool2d(2), nn.Flatten(), nn.Dropout(0.2), nn.Linear(64, 1));

    public TaskBatch RandomBatch(int rows, int size, ScalarType type) => Bind(
        randn(rows, 3, size, size, dtype: type),
        new Targets(
            Mask: randint(4, [rows, size / 2, size / 2], int64),
            Normals: randn(rows, 3, size / 2, size / 2, dtype: type),
            Number: randn(rows, 1, dtype: type)));
}
