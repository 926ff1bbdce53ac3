using Ntkmtl.Models.Embedded;
using Ntkmtl.Tables;

namespace Ntkmtl.Problems.Fitting;

/// <summary>
/// Decides what a fit trains. First every recipe gets a short tryout. Then rounds of two trials each spend the rest of the
/// budget on the recipes that validation liked. It counts steps and never looks at a clock.
/// </summary>
internal sealed class FitPlan
{
    // In seconds of steps on one core. With validation and saving, two busy cores take about four fifths of the limit.
    private const double UsualBudget = 125, UsualSeconds = 120, ShareOfTryouts = 0.3;
    private const double UsualRows = 50_000, UsualCells = 5e6;
    private const int FewestSteps = 50, MostPasses = 300, RowsForTryouts = 1500, TrialsOfRound = 2, MostUsualNetworks = 16;
    private const double MostWeights = 25e6;

    private readonly Recipe[] recipes;
    private readonly StepCost cost;
    private readonly int rows, folds, tryoutFolds, tryoutSteps;
    private readonly double budget, effort;

    /// <param name="data">The table.</param>
    /// <param name="effort">A factor on the budget and on every schedule's length.</param>
    public FitPlan(FitData data, double effort = 1)
    {
        EmbeddedInputs inputs = data.Design.Embedded!.Inputs;
        (rows, folds, this.effort) = (data.Rows.Length, data.Folds.Count, effort);
        recipes = Recipe.Candidates(rows, inputs);
        cost = new StepCost(inputs, data.Targets);
        if (cost.Weights(recipes[0].Shape) is > MostWeights and var weights)
        {
            throw data.Table.Bad(
                $"so many columns and classes need networks of {weights / 1e6:0} million weights, and a fit takes at most " +
                $"{MostWeights / 1e6:0} million. Name fewer {ProblemSetting.Targets}, or {TableSetting.Ignore} some columns.");
        }

        // More rows need more steps, but far from in proportion.
        double size = Math.Max(rows / UsualRows, (double)rows * data.Table.Inputs.Count / UsualCells);
        double scale = Math.Sqrt(Math.Max(1, size));
        (budget, UsualLimit) = (effort * UsualBudget * scale, TimeSpan.FromSeconds(Math.Round(UsualSeconds * scale)));

        int measured = data.Test?.Rows.Length ?? data.Folds.Sum(fold => fold.Validation.Length);
        int networks = 2 * TrialsOfRound * (data.Test is null ? 1 : folds);
        TimeToMeasure = TimeSpan.FromSeconds(2 * measured * cost.SecondsToMeasureRow(recipes[0].Shape, networks));

        // Rows of one group say much the same, so there only all folds together can judge.
        int enough = (int)Math.Ceiling((double)RowsForTryouts / data.Folds[0].Validation.Length);
        tryoutFolds = data.Table.Group is null ? Math.Min(folds, enough) : folds;
        double affordable = ShareOfTryouts * budget / tryoutFolds / recipes.Sum(cost.Seconds);
        tryoutSteps = (int)Math.Max(FewestSteps, Math.Min(affordable, Math.Min(Steps(passes: 100), 2000 * scale)));
    }

    public TimeSpan UsualLimit { get; }

    /// <summary>Time for the blend to answer the rows that measure it: twice the estimate, since a machine may be busy.</summary>
    public TimeSpan TimeToMeasure { get; }

    /// <summary>The next trials, or none when the fit is done.</summary>
    /// <param name="done">The trials so far.</param>
    /// <param name="blend">Their blend.</param>
    /// <param name="limit">The time limit. Above the usual one, it adds rounds to the usual plan.</param>
    public Trial[] Next(IReadOnlyList<Trial> done, Blend? blend, TimeSpan limit)
    {
        if (done.Count == 0)
        {
            return [.. recipes.Select((recipe, index) => new Trial(index + 1, recipe with { Steps = tryoutSteps }, tryoutFolds))];
        }

        if (blend is null)
        {
            return [];
        }

        Recipe[] chosen = Choose(done, blend);
        Trial[] later = [.. done.Skip(recipes.Length)];
        int extraRounds = later.Count(trial => trial.IsExtra) / TrialsOfRound;
        if (extraRounds == 0 && later.Length * folds < MostUsualNetworks)
        {
            double left = budget - done.Sum(trial => trial.Networks.Sum(network => network.Steps) * cost.Seconds(trial.Recipe));
            Trial[] round = Round(chosen, done, left, Steps(MostPasses));
            if (round.All(trial => trial.Recipe.Steps >= tryoutSteps))
            {
                return round;
            }
        }

        // Each further round takes as long as all before it.
        int times = 1 << extraRounds;
        Trial[] extra = limit < 2 * times * UsualLimit ? [] : Round(chosen, done, times * budget, 2 * times * Steps(MostPasses));
        return [.. extra.Select(trial => trial with { IsExtra = true })];
    }

    // A table of few rows still needs some thousands of steps, if it has little noise.
    private double Steps(double passes) => effort * passes * Math.Max(rows, 750) / recipes[0].BatchSize;

    /// <summary>By their shares of the blend, which count for less with each trial that a recipe has had since.</summary>
    private Recipe[] Choose(IReadOnlyList<Trial> done, Blend blend)
    {
        List<Recipe> chosen = [];
        double Claim(Recipe recipe)
        {
            bool IsSame(Recipe other) => other.Name == recipe.Name;
            double share = blend.Shares.Where((_, trial) => IsSame(blend.Trials[trial].Recipe)).Sum(shares => shares.Average());
            int turns = done.Skip(recipes.Length).Select(trial => trial.Recipe).Concat(chosen).Count(IsSame);
            return (share + 0.02) / (1 + (4 * turns));
        }

        while (chosen.Count < TrialsOfRound)
        {
            chosen.Add(recipes.MaxBy(Claim)!);
        }

        return [.. chosen];
    }

    private Trial[] Round(Recipe[] chosen, IReadOnlyList<Trial> done, double seconds, double mostSteps)
    {
        double affordable = seconds / folds / chosen.Sum(cost.Seconds);
        int Length(Recipe recipe)
        {
            // A recipe that was at its best well before its end has begun to learn by heart, and more steps only feed that.
            Trial latest = done.Last(trial => trial.Recipe.Name == recipe.Name);
            double best = latest.Networks.Select(network => network.BestStep).DefaultIfEmpty().Average();
            double wanted = best >= 0.8 * latest.Recipe.Steps ? mostSteps : Math.Min(2.5 * best, mostSteps);
            return (int)Math.Min(affordable, Math.Max(tryoutSteps, wanted));
        }

        return [.. chosen.Select((recipe, i) => new Trial(done.Count + i + 1, recipe with { Steps = Length(recipe) }, folds))];
    }
}
