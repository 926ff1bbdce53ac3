namespace Ntkmtl.Runtime.Tests;

/// <summary>Ways of sharing among a user's other parts, and what a wrong use is told.</summary>
public sealed partial class SharingUseTests : TorchTest
{
    [Fact]
    public void The_penalty_joins_any_loss_of_any_head_by_the_weight_of_its_labels()
    {
        using Embedded model = new Embedded().to(float64);
        using var weighter = TaskWeighter.Create("ls");
        Tensor ids = arange(4), weights = tensor([1.0, 2, 0, 5]), wide = randn(4, 2, dtype: float64);
        Tensor classes = tensor([2L, -1, 0, 1]), numbers = tensor([1, 2, double.NaN, 3]).unsqueeze(1);
        wide[0, 1] = double.NaN;
        Tensor[] shared = model.Encode(ids);
        Tensor Mean(Tensor losses, TaskBranch head, Tensor by) => ((losses + head.Penalty(shared)) * by).sum() / by.sum();
        Tensor ofColumns = (model.columns.call(shared) - wide.nan_to_num()).abs();
        Tensor[] expected =
        [
            Mean(nn.functional.cross_entropy(model.kind.call(shared), classes, ignore_index: -1, reduction: nn.Reduction.None),
                model.kind, weights * classes.ge(0)),
            Mean(ofColumns[.., 0], model.columns, ones(4)),
            Mean(ofColumns[.., 1], model.columns, tensor([0.0, 1, 1, 1])),
            Mean((model.inner.call(shared).exp() - numbers.nan_to_num()).square().flatten(), model.inner, tensor([1.0, 1, 0, 1])),
        ];

        StepReport step = model.Backward(ids, new(Kind: classes, Columns: wide, Scoped: numbers, Weights: weights), weighter);

        Close.Equal(expected.Select(loss => loss.ToDouble()), step.Losses);
        Close.Equal(Definition.Flat(stack(expected).sum(), [.. model.parameters()]).ToDoubles(), model.Gradient());
    }

    [Fact]
    public void In_evaluation_mode_a_loss_has_no_penalty_and_ltb_draws_nothing()
    {
        using Branched selecting = new("dselect-odd"), branching = new("ltb");
        Tensor input = randn(5, 3);
        Assert.All([selecting, branching], model =>
        {
            model.eval();
            Assert.Equal([0, 0, 0], model.Bind(input, new(model.call(input).Heads)).Losses());
        });

        Assert.All(branching.buffers(), draws => Assert.Equal(0, draws[1].ToInt64()));
    }

    [Theory, ClassData(typeof(EveryWayOfSharing))]
    public void A_model_in_bfloat16_has_nearly_the_losses_of_one_in_float32(string kind)
    {
        using Branched precise = new Branched(kind).FilledByKey(), coarse = new Branched(kind).FilledByKey().to(bfloat16);
        using var weighter = TaskWeighter.Create("ntkmtl-sr");
        Tensor input = randn(16, 3);
        Branched.Targets targets = new(randn(16, Branched.Tasks).split(1, 1));

        StepReport step = coarse.Backward(input.to(bfloat16), targets, weighter);

        Close.Equal(precise.Bind(input, targets).Losses(), step.Losses, relative: 0.03);
    }

    [Theory, InlineData(0), InlineData(2)]
    public void Blocks_may_be_convolutions_and_a_batch_may_be_empty(int rows)
    {
        static nn.Module<Tensor, Tensor> Block() => nn.Conv2d(2, 2, 3, padding: 1);
        TaskSharing[] all =
        [
            TaskSharing.Ple(1, [(50, Block), (50, Block)]), TaskSharing.DSelectK(1, 50, Block, expertCount: 3),
            TaskSharing.CrossStitch(1, [Block, Block]), TaskSharing.Ltb(1, [Block, Block]),
        ];

        Assert.All(all, sharing =>
        {
            using TaskBranch branch = sharing.Branch(nn.Identity());
            Assert.Equal([rows, 2, 5, 5], branch.call(sharing.call(randn(rows, 2, 5, 5))).shape);
            sharing.Dispose();
        });
    }

    [Fact]
    public void A_wrong_design_is_refused_by_its_cause()
    {
        Linear one = nn.Linear(3, 4);
        static nn.Module<Tensor, Tensor> Block() => nn.Linear(3, 4);

        Refused("tasks", () => TaskSharing.CrossStitch(0, [Block]));
        Refused("at least one stage", () => TaskSharing.Ltb(2, []));
        Refused("temperature", () => TaskSharing.Ltb(2, [Block], temperature: double.NaN));
        Refused("two or more levels", () => TaskSharing.Ple(2, [(3, Block)]));
        Refused("expertCount", () => TaskSharing.DSelectK(2, 3, Block, expertCount: 1));
        Refused("gamma", () => TaskSharing.DSelectK(2, 3, Block, gamma: 0));
        Refused("sharedExperts", () => TaskSharing.Cgc(2, 3, Block, sharedExperts: 0));
        Refused("ownExperts", () => TaskSharing.Ple(2, [(3, Block), (4, Block)], ownExperts: 0));
        Refused("a new module each time", () => TaskSharing.Mmoe(2, 3, () => one));
    }

    [Fact]
    public void A_wrong_use_is_refused_by_its_cause()
    {
        int width = 3;
        using var sharing = TaskSharing.Mmoe(tasks: 1, inputs: 2, () => nn.Linear(3, 4));
        using var uneven = TaskSharing.CrossStitch(tasks: 2, [() => nn.Linear(3, width++)]);
        Tensor input = randn(5, 3);

        Refused("has 0 branches. Make each head with Branch", () => sharing.call(input));
        using TaskBranch branch = sharing.Branch(nn.Identity());
        using TaskBranch first = uneven.Branch(nn.Identity()), second = uneven.Branch(nn.Identity());
        Refused("has a branch for each already", () => sharing.Branch(nn.Identity()));
        Refused("reads all 5 tensors", () => branch.call([input]));
        Refused("made for 2 floating-point inputs in each row, but got Float32 [5, 3]", () => branch.call(sharing.call(input)));
        Refused("one gives [5, 3] and another [5, 4]", () => first.call(uneven.call(input)));
    }

    [Fact]
    public void A_plain_head_beside_the_branches_is_refused_by_its_name()
    {
        using var model = new WithStrayHead();
        using var weighter = TaskWeighter.Create("ls");

        Refused("Head 'stray'", () => model.Backward(randn(5, 3), new(Branch: randn(5, 1), Stray: randn(5, 1)), weighter));
    }

    [Fact]
    public void A_block_that_works_in_place_leaves_the_input_of_the_others_alone()
    {
        static double[] Answer(bool inplace)
        {
            manual_seed(0);
            using var sharing = TaskSharing.Mmoe(1, 3, () => nn.Sequential(nn.LeakyReLU(0.1, inplace), nn.Linear(3, 4)));
            using TaskBranch branch = sharing.Branch(nn.Identity());
            return branch.call(sharing.call(randn(5, 3))).flatten().ToDoubles();
        }

        Assert.Equal(Answer(inplace: false), Answer(inplace: true));
    }

    private static void Refused(string words, Func<object> action) =>
        Assert.Contains(words, Assert.ThrowsAny<SystemException>(action).Message);

    internal sealed partial class WithStrayHead
    {
        [SharedTrunk] private readonly TaskSharing sharing = TaskSharing.Mmoe(tasks: 1, inputs: 3, () => nn.Linear(3, 4));
        [TaskHead(TaskLoss.Huber)] private readonly TaskBranch branch;
        [TaskHead(TaskLoss.Huber)] private readonly Linear stray = nn.Linear(4, 1);

        public WithStrayHead()
        {
            branch = sharing.Branch(nn.Linear(4, 1));
            RegisterComponents();
        }
    }

    /// <summary>An embedding beneath the sharing, and branches under weighted, per-column and scalar losses.</summary>
    internal sealed partial class Embedded
    {
        [SharedTrunk] private readonly Embedding embedding = nn.Embedding(4, 3);
        [SharedTrunk] private readonly TaskSharing sharing = Branched.Sharing("dselect-odd", inputs: 3);
        [TaskHead(TaskLoss.CrossEntropy, RowWeightsFrom = "Weights")] public readonly TaskBranch kind;
        [TaskHead(nameof(Absolute), TaskPerColumn = true)] public readonly TaskBranch columns;
        [HeadPart(nameof(Scoped))] public readonly TaskBranch inner;

        public Embedded()
            : base(nameof(Embedded))
        {
            kind = sharing.Branch(nn.Linear(Branched.Width, 3));
            columns = sharing.Branch(nn.Linear(Branched.Width, 2));
            inner = sharing.Branch(nn.Linear(Branched.Width, 1));
            RegisterComponents();
        }

        [SharedTrunk]
        public Tensor[] Encode(Tensor ids) => sharing.call(embedding.call(ids));

        private static Tensor Absolute(Tensor output, Tensor target) => (output - target).abs();

        private static Tensor Scalar(Tensor output, Tensor target) => (output - target).square().mean();

        [TaskHead(nameof(Scalar))]
        private Tensor Scoped(Tensor[] shared)
        {
            using var scope = NewDisposeScope();
            return inner.call(shared).exp().MoveToOuterDisposeScope();
        }
    }
}
