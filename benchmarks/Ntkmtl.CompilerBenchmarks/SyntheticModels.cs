namespace Ntkmtl.CompilerBenchmarks;

/// <summary>Half of the models are plain, and half have a constructor and methods for the analyzers to follow.</summary>
internal static class SyntheticModels
{
    public static string Source(int index) => index % 2 == 0
        ? $$"""
            namespace Synthetic;

            sealed partial class Plain{{index}}
            {
                [SharedTrunk] private readonly Sequential trunk = nn.Sequential(nn.Linear(16, 64), nn.ReLU());
                [TaskHead(TaskLoss.MeanSquaredError)] private readonly Linear price = nn.Linear(64, 1);
                [TaskHead(TaskLoss.CrossEntropy)] private readonly Linear style = nn.Linear(64, 5);
            }
            """
        : $$"""
            namespace Synthetic;

            sealed partial class Wired{{index}}
            {
                [SharedTrunk] private readonly Linear first;
                [SharedTrunk] private readonly Linear second = nn.Linear(64, 64);
                [TaskHead(TaskLoss.BinaryCrossEntropy)] private readonly Linear flag = nn.Linear(64, 1);
                [HeadPart(nameof(Depth))] private readonly Linear depth = nn.Linear(64, 1);

                public Wired{{index}}(int inputs)
                {
                    first = nn.Linear(inputs, 64);
                    RegisterComponents();
                }

                [SharedTrunk] private Tensor Encode(Tensor x) => second.call(first.call(x).relu());

                [TaskHead(nameof(Error))] private Tensor Depth(Tensor z) => depth.call(z).exp();

                private static Tensor Error(Tensor output, Tensor target) => (output - target).abs();
            }
            """;
}
