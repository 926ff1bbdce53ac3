using System.Globalization;
using Ntkmtl.Training;

namespace Ntkmtl.Benchmarks.Suite;

/// <summary>
/// Finds the weights of <c>fixed</c> on the validation rows of seed 0. A few random trials find nothing among eleven weights,
/// so it first follows the direction that a practitioner would: more weight where the plain sum ended with a small loss.
/// </summary>
internal static class WeightSearch
{
    public const string Contender = "fixed";

    private const int RandomTrials = 5;

    /// <summary>A random trial multiplies or divides each of the best weights by up to this.</summary>
    private const double Reach = 3;

    private static readonly double[] Powers = [0.5, 1, 1.5];

    /// <summary>The method's text with the best weights, at the problem's own rate. Equal weights are the plain sum.</summary>
    public static string Search(SuiteTrainer trainer)
    {
        RunResult Run(string method) => trainer.Result(new SuiteRun(method, trainer.Problem.Rate));
        RunResult best = Run(MethodText.PlainSum);
        double[] losses = best.Losses, bestWeights = Array.ConvertAll(losses, _ => 1.0);
        if (losses.Length == 0)
        {
            throw new InputException($"The plain sum diverged on {trainer.Problem.Name}, so the search has no start.");
        }

        bool Improves(double[] weights)
        {
            RunResult result = Run(Text(weights));
            bool isBetter = result.Validation.Badness() < best.Validation.Badness();
            if (isBetter)
            {
                (best, bestWeights) = (result, weights);
            }

            return isBetter;
        }

        Array.ForEach(Powers, power => Improves(Array.ConvertAll(losses, loss => Math.Pow(loss, -power))));

        // A move that fails is tried once in reverse, since that way is then more likely downhill.
        var random = new RandomStream(0, Draw.Data);
        double[]? reversed = null;
        for (int trial = 0; trial < RandomTrials; trial++)
        {
            double[] move = reversed ?? Array.ConvertAll(losses, _ => Math.Pow(Reach, random.Between(-1, 1)));
            bool failed = !Improves([.. bestWeights.Zip(move, (weight, factor) => weight * factor)]);
            reversed = failed && reversed is null ? Array.ConvertAll(move, factor => 1 / factor) : null;
        }

        return best.Run.Method;
    }

    /// <summary>Two digits of each weight, around a geometric mean of 1. Adam ignores their common scale.</summary>
    private static string Text(double[] weights)
    {
        double level = Math.Exp(weights.Average(Math.Log));
        IEnumerable<string> numbers = weights.Select(weight => (weight / level).ToString("G2", CultureInfo.InvariantCulture));
        return MethodText.Canonical($"{Contender}:weights={string.Join('/', numbers)}");
    }
}
