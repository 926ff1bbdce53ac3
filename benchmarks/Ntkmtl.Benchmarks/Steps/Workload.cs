using Ntkmtl.Models;
using TorchSharp.Modules;
using static TorchSharp.torch;
using static TorchSharp.torch.nn.functional;

namespace Ntkmtl.Benchmarks.Steps;

/// <summary>A model with one synthetic batch, both as the library sees it and as a hand-written loop does.</summary>
/// <param name="Model">The annotated model, whose shared part is its child "trunk".</param>
/// <param name="Bind">The batch, for the library.</param>
/// <param name="Represent">Runs the trunk by hand.</param>
/// <param name="Losses">From the representation to each task's loss, by hand.</param>
internal sealed record Workload(
    nn.Module Model, Func<TaskBatch> Bind, Func<Tensor> Represent, Func<Tensor, nn.Reduction, Tensor[]> Losses)
{
    public Parameter[] Shared => [.. Child<nn.Module>(Model, "trunk").parameters()];

    /// <summary>Whether the library gets hand-written losses per row with their representation, in place of the batch.</summary>
    public bool IsHandwritten { get; init; }

    /// <summary>The threads that it is timed on, or null for torch's default.</summary>
    public int? Threads { get; init; }

    /// <summary>The same network as an expert would write it for a plain sum, where that differs.</summary>
    public Func<Workload>? Expert { get; init; }

    public static Workload Create(string name, int? images = null)
    {
        manual_seed(0);
        return name switch
        {
            "mlp-3" => Separate(Mlp(128, 512), 512, 3, randn(256, 128)) with { Expert = () => Create("columns-3") },
            "mlp-40" => Separate(Mlp(128, 512), 512, 40, randn(256, 128)) with { Expert = () => Create("columns-40") },
            "mlp-400" => Separate(Mlp(128, 512), 512, 400, randn(256, 128)) with { Expert = () => Create("columns-400") },
            "columns-3" => Columns(Mlp(128, 512), 512, 3, randn(256, 128)),
            "columns-40" => Columns(Mlp(128, 512), 512, 40, randn(256, 128)),
            "columns-400" => Columns(Mlp(128, 512), 512, 400, randn(256, 128)),
            "towers-40" => WithTowers(40) with { Expert = () => WithStackedTowers(40) },
            "handwritten-towers-40" => WithTowers(40) with { IsHandwritten = true },
            "own-rows-10" => OwnRows(10, 128),
            "tiny-3" => Separate(Mlp(8, 16), 16, 3, randn(16, 8)) with
            {
                Threads = 1,
                Expert = () => Columns(Mlp(8, 16), 16, 3, randn(16, 8)),
            },
            "images-10" => Separate(SmallImageTrunk(), 256, 10, rand(images ?? 64, 3, 32, 32)),
            "celeba-40" => CelebA(rand(images ?? 16, 3, 64, 64)) with { Expert = () => Create("celeba-40-channels-last") },
            "celeba-40-channels-last" => CelebA(ChannelsLast.Of(rand(16, 3, 64, 64))),
            "dense-3" => Dense(rand(images ?? 8, 3, 48, 64)) with { Expert = () => Dense(ChannelsLast.Of(rand(8, 3, 48, 64))) },
            _ => throw new ArgumentException($"Unknown workload '{name}'."),
        };
    }

    public static Sequential Mlp(int inputs, int width) =>
        nn.Sequential(
            nn.Linear(inputs, width), nn.ReLU(), nn.Linear(width, width), nn.ReLU(), nn.Linear(width, width), nn.ReLU());

    /// <summary>The usual shape for images of 32 × 32: twice the channels after each pooling.</summary>
    private static Sequential SmallImageTrunk()
    {
        static nn.Module<Tensor, Tensor>[] Block(int inputs, int outputs) =>
            [nn.Conv2d(inputs, outputs, 3, padding: 1, bias: false), nn.BatchNorm2d(outputs), nn.ReLU(inplace: true)];
        return nn.Sequential(
        [
            .. Block(3, 64), nn.MaxPool2d(2), .. Block(64, 128), .. Block(128, 128), nn.MaxPool2d(2),
            .. Block(128, 256), .. Block(256, 256), nn.AdaptiveAvgPool2d(1), nn.Flatten(),
        ]);
    }

    private static T Child<T>(nn.Module model, string name) where T : nn.Module =>
        (T)model.named_children().Single(child => child.name == name).module;

    private static Workload Separate(Sequential trunk, int width, int tasks, Tensor input)
    {
        var model = new SeparateHeads(trunk, width, tasks);
        var heads = Child<ModuleList<Linear>>(model, "heads");
        Tensor[] targets = [.. heads.Select(_ => randn(input.size(0), 1))];
        return new(model, () => model.Bind(input, new(targets)), () => trunk.call(input),
            (z, reduction) => [.. heads.Select((head, i) => mse_loss(head.call(z), targets[i], reduction))]);
    }

    /// <summary>By hand this is one wide layer and one loss, scaled to be the sum over the columns.</summary>
    private static Workload Columns(Sequential trunk, int width, int tasks, Tensor input)
    {
        var model = new WideHead(trunk, width, tasks);
        var head = Child<Linear>(model, "heads");
        Tensor target = randn(input.size(0), tasks);
        return new(model, () => model.Bind(input, new(target)), () => trunk.call(input),
            (z, reduction) => [mse_loss(head.call(z), target, reduction) * tasks]);
    }

    private static Workload WithTowers(int tasks)
    {
        Sequential trunk = Mlp(128, 512);
        var model = new Towers(trunk, 512, 32, tasks);
        var heads = Child<ModuleList<Sequential>>(model, "heads");
        Tensor input = randn(256, 128);
        Tensor[] targets = [.. heads.Select(_ => randn(256, 1))];
        return new(model, () => model.Bind(input, new(targets)), () => trunk.call(input),
            (z, reduction) => [.. heads.Select((head, i) => mse_loss(head.call(z), targets[i], reduction))]);
    }

    private static Workload WithStackedTowers(int tasks)
    {
        var model = new StackedTowers(Mlp(128, 512), 512, 32, tasks);
        Tensor input = randn(256, 128), target = randn(256, tasks);
        return new(model, () => throw new NotSupportedException("This model is not annotated."), () => model.Represent(input),
            (z, reduction) => [mse_loss(model.call(z), target, reduction) * tasks]);
    }

    /// <summary>By hand, all tasks' rows go through the trunk together.</summary>
    private static Workload OwnRows(int tasks, int rows)
    {
        Sequential trunk = Mlp(128, 512);
        var model = new SeparateHeads(trunk, 512, tasks);
        var heads = Child<ModuleList<Linear>>(model, "heads");
        Tensor input = randn(tasks * rows, 128);
        Tensor[] inputs = input.split(rows), targets = [.. heads.Select(_ => randn(rows, 1))];
        return new(model, () => model.Bind(new SeparateHeads.TaskInputs(inputs), new(targets)), () => trunk.call(input),
            (z, reduction) => [.. z.split(rows).Select((own, i) => mse_loss(heads[i].call(own), targets[i], reduction))]);
    }

    private static Workload CelebA(Tensor input)
    {
        var model = new CelebANetwork([.. Enumerable.Range(0, 40).Select(task => $"attribute {task}")]);
        var (trunk, heads) = (Child<Sequential>(model, "trunk"), Child<ModuleList<Linear>>(model, "heads"));
        Tensor[] targets = [.. heads.Select(_ => rand(input.size(0), 1).round())];
        return new(model, () => model.Bind(input, new(targets)), () => trunk.call(input),
            (z, reduction) =>
                [.. heads.Select((head, i) => binary_cross_entropy_with_logits(head.call(z), targets[i], reduction: reduction))]);
    }

    private static Workload Dense(Tensor input)
    {
        var model = new DenseHeads();
        Tensor Run(string child, Tensor read) => Child<Sequential>(model, child).call(read);
        long rows = input.size(0);
        Tensor classes = randint(13, [rows, 48, 64], int64), depth = rand(rows, 1, 48, 64), normals = randn(rows, 3, 48, 64);
        return new(model, () => model.Bind(input, new(classes, depth, normals)), () => Run("trunk", input), (z, reduction) =>
        {
            Tensor angles = 1 - cosine_similarity(Run("normals", z), normals);
            return
            [
                cross_entropy(Run("classes", z), classes, reduction: reduction),
                l1_loss(Run("depth", z), depth, reduction),
                reduction == nn.Reduction.Mean ? angles.mean() : angles,
            ];
        });
    }
}
