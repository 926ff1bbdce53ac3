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

    private const int Trials = 9;

    /// <summary>A move along that direction changes the ratio of the two outermost weights by this.</summary>
    private const double Stride = 10;

    /// <summary>A random move multiplies or divides each weight by up to this.</summary>
    private const double Reach = 3;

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

        // Repeats a move for as long as it helps, and says whether it did.
        int trials = 0;
        bool Follow(double[] move)
        {
            RunResult start = best;
            while (trials++ < Trials)
            {
                double[] weights = [.. bestWeights.Zip(move, (weight, factor) => weight * factor)];
                RunResult result = Run(Text(weights));
                if (result.Validation.Badness() >= best.Validation.Badness())
                {
                    break;
                }

                (best, bestWeights) = (result, weights);
            }

            return !ReferenceEquals(best, start);
        }

        var random = new RandomStream(0, Draw.Data);
        double power = Math.Log(Stride) / Math.Log(losses.Max() / losses.Min());
        double[] next = Array.ConvertAll(losses, loss => Math.Pow(losses.Min() / loss, power));
        while (trials < Trials)
        {
            if (!Follow(next))
            {
                Follow(Array.ConvertAll(next, factor => 1 / factor));
            }

            next = Array.ConvertAll(losses, _ => Math.Pow(Reach, random.Between(-1, 1)));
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
