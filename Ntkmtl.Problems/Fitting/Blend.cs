using Ntkmtl.Problems.Tabular;
using Ntkmtl.Training;
using static TorchSharp.torch;

namespace Ntkmtl.Problems.Fitting;

/// <summary>The trials whose outputs are averaged, with each one's share of each target.</summary>
/// <param name="Trials">The trials that were compared. Some may have no share.</param>
/// <param name="Folds">They were compared on the validation rows of the first so many folds.</param>
/// <param name="Shares">By trial and target. A target's shares sum to 1.</param>
/// <param name="Gaps">By trial, how much larger its error is than the best trial's of each target, on average.</param>
internal sealed record Blend(IReadOnlyList<Trial> Trials, int Folds, double[][] Shares, double[] Gaps)
{
    private const int Samples = 6, Picks = 4;

    /// <summary>
    /// Picks for each target, a few times over, the trial that most improves the average so far (Caruana et al., 2004). That is
    /// repeated on several samples of the rows, so that a lead which is only luck gets a small share.
    /// </summary>
    /// <returns>Null if no network has been validated yet.</returns>
    public static Blend? Choose(FitData data, IReadOnlyList<Trial> all, long seed)
    {
        int folds = all.Select(trial => trial.FinishedFolds).Append(1).Max();
        Trial[] trials = [.. all.Where(trial => trial.Networks.Count >= folds)];
        if (trials.Length == 0)
        {
            return null;
        }

        using var scope = NewDisposeScope();
        long[] places = [.. Enumerable.Range(0, folds).SelectMany(data.Judges)];
        Tensor[] labels = data.Labels(tensor(places));
        var random = new RandomStream(seed, Draw.Split, epoch: 1);
        Tensor[] samples =
            [.. Enumerable.Range(0, Samples).Select(_ => tensor(Array.ConvertAll(places, _ => random.Next(places.Length))))];
        double[][] shares = [.. trials.Select(_ => new double[labels.Length])];
        double[][] gaps = [.. trials.Select(_ => new double[labels.Length])];
        foreach (var (task, target) in data.Targets.Index())
        {
            using var ofTarget = NewDisposeScope();
            Tensor OutputsOf(Trial trial) => cat([.. trial.Networks.Take(folds).Select(network => network.Outputs[task])]);
            Tensor outputs = stack(trials.Select(OutputsOf));
            double[] errors = AnswerErrors.Mean(target, outputs, labels[task]);
            List<int> PicksOn(Tensor rows) => Pick(target, outputs.index_select(1, rows), labels[task].index_select(0, rows));
            int[] picks = [.. samples.SelectMany(PicksOn)];
            for (int trial = 0; trial < trials.Length; trial++)
            {
                // Without a label to judge by, all count alike.
                shares[trial][task] = picks.Length == 0 ? 1.0 / trials.Length : (double)picks.Count(trial) / picks.Length;
                gaps[trial][task] = (errors[trial] / errors.Min()) - 1;
            }
        }

        return new Blend(trials, folds, shares, Array.ConvertAll(gaps, Training.Metrics.Scores.Mean));
    }

    private static List<int> Pick(TargetEncoding target, Tensor outputs, Tensor labels)
    {
        List<int> picks = [];
        Tensor sum = zeros_like(outputs[0]);
        while (picks.Count < Picks)
        {
            double[] errors = AnswerErrors.Mean(target, (outputs + sum) / (picks.Count + 1), labels);
            if (double.IsNaN(errors[0]))
            {
                break;
            }

            picks.Add(Array.IndexOf(errors, errors.Min()));
            sum += outputs[picks[^1]];
        }

        return picks;
    }
}
