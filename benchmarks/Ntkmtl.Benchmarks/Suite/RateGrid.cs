namespace Ntkmtl.Benchmarks.Suite;

/// <summary>Finds a method's learning rate on the validation rows of seed 0, among rates a factor of 2 apart.</summary>
internal static class RateGrid
{
    private const int MostRates = 7;

    /// <summary>A solution with a larger relative error has failed. Answering 0 everywhere has an error of 1.</summary>
    private const double FailedSolution = 0.5;

    /// <summary>Tries the problem's rate and its neighbours, and goes on outwards while the best is at an edge.</summary>
    public static (SuiteRun Best, bool IsAtEdge) Search(SuiteTrainer trainer, string method)
    {
        bool isEquation = trainer.Problem.IsEquation;
        SuiteRun At(int doublings) => new(method, Math.ScaleB(trainer.Problem.Rate, doublings));
        double Badness(int doublings) => trainer.Result(At(doublings)).Validation.Badness();

        int lowest = -1, highest = isEquation ? 2 : 1;
        while (true)
        {
            // Where all diverge, the tie goes to the lowest rate, and the search goes down.
            int count = highest - lowest + 1;
            int best = Enumerable.Range(lowest, count).MinBy(Badness);
            bool isAtEdge = best == lowest || best == highest;
            bool haveAllFailed = isEquation && Badness(best) > Math.Log(FailedSolution);
            if (count == MostRates || !(isAtEdge || haveAllFailed))
            {
                return (At(best), isAtEdge);
            }

            // Rates that have all failed show no way to go, so the search widens evenly.
            bool goesDown = haveAllFailed ? -lowest <= highest : best == lowest;
            (lowest, highest) = goesDown ? (lowest - 1, highest) : (lowest, highest + 1);
        }
    }
}
