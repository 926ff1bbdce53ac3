using System.Text.Json.Nodes;
using Ntkmtl.Models.Physics;
using Ntkmtl.Training;
using Ntkmtl.Training.Metrics;
using Ntkmtl.Training.Reports;
using Ntkmtl.Training.Runs;
using static TorchSharp.torch;

namespace Ntkmtl.Problems.Physics;

/// <summary>
/// A differential equation with a known solution. A row is a few random numbers, from which each task makes a point.
/// </summary>
/// <param name="kind">The equation's name.</param>
/// <param name="tasks">The names of its objectives.</param>
/// <param name="create">Makes its network, of a width.</param>
/// <param name="width">That width.</param>
internal sealed class EquationProblem(string kind, string[] tasks, Func<int, Equation> create, int width) : SupervisedProblem
{
    public const int DefaultWidth = 50;

    /// <summary>An epoch is a hundred steps of the default size.</summary>
    private const int PointsPerEpoch = 12_800, ValidationPoints = 512, TestPoints = 10_240;

    public override string Kind => kind;

    public override IReadOnlyList<TaskInfo> Tasks { get; } = [.. tasks.Select(EquationMetrics.OfTask)];

    public override TrainingSettings Defaults =>
        new(Epochs: 80, BatchSize: 128, LearningRate: 2e-3) { Schedule = new(ScheduleKind.Cosine) };

    public override JsonObject Identity => Json.Object(new { Data = kind, Width = width });

    public override int? Threads => 1;

    public override string DefaultMethod => "ntkmtl";

    /// <summary>Whoever solves an equation in earnest has no solution to pick an epoch by.</summary>
    public override bool PicksEpoch => false;

    /// <summary>One condition alone does not determine the solution.</summary>
    public override bool HasBaselines => false;

    public override Figure Figure => SolutionFigure.Instance;

    public static EquationProblem KleinGordon(int width) =>
        new("klein-gordon", ["residual", "boundary", "start"], units => new KleinGordon(units), width);

    public static EquationProblem Helmholtz(int width) =>
        new("helmholtz", ["residual", "boundary"], units => new Helmholtz(units), width);

    public override void Check(string method, TrainingSettings settings)
    {
        if (settings.Precision != Precision.Float32)
        {
            throw new InputException($"An equation needs more digits than bfloat16 has. Leave {RunSetting.Precision} out.");
        }

        if (MethodText.NeedsBaselines(method))
        {
            throw new InputException($"{method} is steered by single-task models, and an equation has none. Use another method.");
        }

        if (MethodText.Ask(method, weighter => weighter.Traits.DifferentiatesHeadsTwice))
        {
            throw new InputException($"{method} aligns the tasks' heads, and an equation has none. Use another method.");
        }
    }

    public override int Count(Split split) => split switch
    {
        Split.Training => PointsPerEpoch,
        Split.Validation => ValidationPoints,
        _ => TestPoints,
    };

    public override ITaskModel CreateModel(IReadOnlyList<int> tasks) => new EquationModel(create(width));

    public override IMetricAccumulator Measure(int task) => new EquationMetrics(withSolution: task == 0);

    /// <summary>Training gets fresh points on every step. The other splits have the same points under every seed.</summary>
    public override Batch Load(Split split, ReadOnlySpan<int> rows, RandomStream? augmentation)
    {
        float[] fractions = new float[rows.Length * Equation.NumbersPerRow];
        for (int i = 0; i < rows.Length; i++)
        {
            RandomStream random = augmentation ?? new RandomStream(0, Draw.Data, (int)split, rows[i]);
            for (int j = 0; j < Equation.NumbersPerRow; j++)
            {
                fractions[(i * Equation.NumbersPerRow) + j] = (float)random.NextDouble();
            }
        }

        // Objectives have no labels.
        Tensor noLabels = zeros(rows.Length);
        return new Batch([tensor(fractions).view(rows.Length, Equation.NumbersPerRow)], [.. tasks.Select(_ => noLabels)]);
    }

    public override void SkipAugmentation(RandomStream augmentation, int rows)
    {
        for (int i = 0; i < rows * Equation.NumbersPerRow; i++)
        {
            augmentation.NextDouble();
        }
    }

    private sealed class EquationModel(Equation equation) : ITaskModel
    {
        public nn.Module Module => equation;

        public TaskBatch Bind(Batch batch) => equation.BindSample(batch.Inputs[0]);

        public IReadOnlyList<Tensor> Predict(IReadOnlyList<Tensor> inputs) => EquationMetrics.Outputs(equation, inputs[0]);
    }
}
