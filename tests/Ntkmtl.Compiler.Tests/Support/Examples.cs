namespace Ntkmtl.Compiler.Tests;

/// <summary>Correct models that between them use every kind of generated code.</summary>
internal static class Examples
{
    public static readonly Dictionary<string, string> ByName = new()
    {
        ["Plain"] = """
            sealed partial class Houses
            {
                [SharedTrunk] private readonly Sequential trunk = nn.Sequential(nn.Linear(16, 64), nn.ReLU());
                [TaskHead(TaskLoss.MeanSquaredError)] private readonly Linear price = nn.Linear(64, 1);
                [TaskHead(TaskLoss.CrossEntropy)] private readonly Linear style = nn.Linear(64, 5);
            }
            """,
        ["ManyTasks"] = """
            namespace Chemistry;

            public partial class Assays
            {
                private readonly string[] gases = ["CO", "O3"];

                [SharedTrunk] private readonly Linear trunk;
                [TaskHead(TaskLoss.BinaryCrossEntropy, LabelSmoothing = 0.1)] private readonly ModuleList<Linear> toxic = [];
                [TaskHead(TaskLoss.Huber, Preference = 2)] private readonly ModuleDict<Sequential> sites = new();

                [TaskHead(TaskLoss.MeanAbsoluteError, TaskPerColumn = true, TaskNamesFrom = nameof(gases))]
                private readonly Linear levels = nn.Linear(32, 2);

                public Assays(int inputs)
                {
                    trunk = nn.Linear(inputs, 32);
                    toxic.Add(nn.Linear(32, 1));
                    RegisterComponents();
                }
            }
            """,
        ["Wired"] = """
            record Graph(Tensor Nodes, Tensor? Mask);

            partial class Molecules
            {
                [SharedTrunk] private readonly Linear encoder = nn.Linear(8, 16);
                [OutsideSplit] private readonly Linear teacher = nn.Linear(8, 16);
                [HeadPart(nameof(Energy))] private readonly Linear last = nn.Linear(16, 1);
                [TaskHead(TaskLoss.CrossEntropy, ClassWeights = [1, 2.5])] private readonly Linear kind = nn.Linear(16, 2);

                [SharedTrunk]
                private (Tensor Energy, Tensor Kind) Encode(Graph graph, Tensor scale)
                {
                    var z = encoder.call(graph.Nodes) + teacher.call(graph.Nodes);
                    return (z * scale, z);
                }

                [TaskHead(nameof(Error))] private Tensor Energy(Tensor z, Graph graph, Tensor scale) => last.call(z) / scale;

                private static Tensor Error(Tensor output, Tensor target) => (output - target).abs();
            }
            """,
        ["NestedWithProperties"] = """
            partial struct Outer<T>
            {
                partial class Attention(int width) : nn.Module("attention")
                {
                    [SharedTrunk] public Parameter Gain { get; } = nn.Parameter(ones(width));
                    [TaskHead(TaskLoss.Cosine)] public ModuleList<Linear> Heads { get; } = [nn.Linear(width, 3)];

                    [SharedTrunk] private Tensor[] Encode(Tensor x) => [x * Gain];
                }
            }
            """,
        ["OnlyObjectives"] = """
            sealed partial class Wave
            {
                [SharedTrunk] private readonly Linear first = nn.Linear(2, 16), last = nn.Linear(16, 1);
                [HeadPart(nameof(Residual))] private readonly Parameter speed = nn.Parameter(ones(1));

                public Tensor forward(Tensor points) => last.call(first.call(points).tanh());

                [Objective(Preference = 2)]
                private Tensor Residual(Tensor inside)
                {
                    Tensor points = inside.detach().requires_grad_(), slope = Derivative.Of(forward(points), points);
                    return (slope[.., 1] - (speed * slope[.., 0])).square();
                }

                [Objective(Name = "edge")]
                private Tensor Boundary(Tensor edge, Tensor value) => (forward(edge) - value).square();
            }
            """,
        ["ObjectiveOverOutputs"] = """
            sealed partial class Shop
            {
                [SharedTrunk] private readonly Linear trunk = nn.Linear(8, 16);
                [TaskHead(TaskLoss.BinaryFocal, Gamma = 1, PositiveWeights = [3])]
                private readonly Linear click = nn.Linear(16, 1);

                [Objective]
                private static Tensor Purchase(Tensor bought, Outputs outputs, Tensor click) =>
                    click * (outputs.Shelves[0] + outputs.Sites["web"] + outputs.Range.High - bought).square();

                [TaskHead] private readonly ModuleList<Linear> shelves = [nn.Linear(16, 1)];
                [TaskHead] private readonly ModuleDict<Linear> sites = nn.ModuleDict(("web", nn.Linear(16, 1)));
                [TaskHead] private static (Tensor Low, Tensor High) Range(Tensor z) => (z.amin([1]), z.amax([1]));
            }
            """,
        ["Branches"] = """
            sealed partial class Feed
            {
                [SharedTrunk] private readonly TaskSharing sharing = TaskSharing.Mmoe(3, 8, () => nn.Linear(8, 16));
                [TaskHead(TaskLoss.Huber)] private readonly TaskBranch watched;
                [TaskHead(TaskLoss.BinaryCrossEntropy)] private readonly ModuleList<TaskBranch> clicks;
                [TaskHead(TaskLoss.BinaryCrossEntropy)] private readonly ModuleDict<TaskBranch> sites;

                public Feed()
                {
                    watched = sharing.Branch(nn.Linear(16, 1));
                    clicks = nn.ModuleList(sharing.Branch(nn.Linear(16, 1)));
                    sites = nn.ModuleDict(("web", sharing.Branch(nn.Linear(16, 1))));
                    RegisterComponents();
                }
            }
            """,
        ["WholeResult"] = """
            sealed record Scales(Tensor Fine, Tensor Coarse);

            sealed record Gaussian(Tensor Mean, Tensor Width);

            sealed partial class Pyramid
            {
                [SharedTrunk] private readonly Linear first = nn.Linear(8, 32), second = nn.Linear(32, 16);
                [HeadPart(nameof(Depth))] private readonly Linear merge = nn.Linear(48, 1);
                [TaskHead(TaskLoss.Focal, ClassDimension = -1, IgnoreLabel = -100)]
                private readonly Linear coarse = nn.Linear(16, 3);
                [TaskHead(TaskLoss.Dice)] private readonly nn.Module<Scales, Tensor> mask;

                public Pyramid(nn.Module<Scales, Tensor> decoder)
                {
                    mask = decoder;
                    RegisterComponents();
                }

                [SharedTrunk]
                private Scales Encode(Tensor x)
                {
                    Tensor fine = first.call(x);
                    return new Scales(Coarse: second.call(fine), Fine: fine);
                }

                [TaskHead(nameof(Likelihood), KeepAllLabels = true)]
                private Gaussian Depth(Scales scales) => new(merge.call(cat([scales.Fine, scales.Coarse], 1)), scales.Fine.exp());

                private static Tensor Likelihood(Gaussian output, Tensor target) =>
                    (output.Mean - target).square() / output.Width;
            }
            """,
        ["SeveralLosses"] = """
            sealed partial class Normals
            {
                [SharedTrunk] private readonly Linear trunk = nn.Linear(8, 16);

                [TaskHead(TaskLoss.MeanSquaredError, Name = "distance", RowWeightsFrom = "trust")]
                [TaskHead(TaskLoss.Cosine, Name = "angle")]
                private readonly Linear normal = nn.Linear(16, 3);

                [TaskHead(nameof(Scaled), TaskPerColumn = true)] private readonly Linear colour = nn.Linear(16, 3);

                [SharedTrunk] private Tensor[] Encode(Tensor x) => [trunk.call(x), trunk.call(-x)];

                [TaskHead(TaskLoss.Huber)] private static Tensor Gap(IReadOnlyList<Tensor> both) => both[0] - both[1];

                private static Tensor Scaled(Tensor output, Tensor target, Tensor scales, Tensor trust, int column) =>
                    (output - target).abs() * scales[column] * trust;
            }
            """,
    };
}
