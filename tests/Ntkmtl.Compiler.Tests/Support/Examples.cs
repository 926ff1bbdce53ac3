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
    };
}
