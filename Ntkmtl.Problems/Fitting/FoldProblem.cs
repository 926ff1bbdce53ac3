using System.Text.Json.Nodes;
using Ntkmtl.Training;
using Ntkmtl.Training.Metrics;
using Ntkmtl.Training.Runs;

namespace Ntkmtl.Problems.Fitting;

/// <summary>One network of a fit, as the trainer sees it. Its epochs are the stretches of steps between validations.</summary>
internal sealed class FoldProblem(FitData data, Recipe recipe, int fold) : Problem
{
    public const int Checks = 24;
    private const int Patience = 8;

    private static readonly Metric Error = new("error", HigherIsBetter: false);

    public override string Kind => "a fold of a fit";

    public override IReadOnlyList<TaskInfo> Tasks => [.. data.Targets.Select(target => new TaskInfo(target.Name, [Error]))];

    public override TrainingSettings Defaults => new(Checks, recipe.BatchSize, recipe.LearningRate) { Patience = Patience };

    public override JsonObject Identity => Json.Object(new { Data = data.Table.Digest, Recipe = recipe, Fold = fold });

    public override TimeSpan SaveInterval => TimeSpan.FromSeconds(10);

    /// <summary>The steps before a check. Checks start close together, since a noisy table is at its best early.</summary>
    public static int StepsUntil(int check, Recipe recipe) => check + ((recipe.Steps - Checks) * check / Checks * check / Checks);

    public override Learner CreateLearner(IReadOnlyList<int> tasks, RunRequest request, RunContext context) =>
        new FoldLearner(data, recipe, data.Folds[fold], request);
}
