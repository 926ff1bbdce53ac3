namespace Ntkmtl.Benchmarks.Suite;

/// <summary>Finds a method's learning rate on the validation rows of seed 0, among rates a factor of 2 apart.</summary>
internal static class RateGrid
{
    private const int MostRates = 7;

    /// <summary>Tries the problem's rate and its neighbours, and goes on outwards while the best is at an edge.</summary>
    public static (SuiteRun Best, bool IsAtEdge) Search(SuiteTrainer trainer, string method)
    {
        SuiteRun At(int doublings) => new(method, Math.ScaleB(trainer.Problem.Rate, doublings));

        // On an equation, three neighbouring rates can all fail, and then they show no way to go.
        int lowest = -1, highest = trainer.Problem.IsEquation ? 2 : 1;
        while (true)
        {
            // Where all diverge, the tie goes to the lowest rate, and the search goes down.
            int count = highest - lowest + 1;
            int best = Enumerable.Range(lowest, count).MinBy(doublings => trainer.Result(At(doublings)).Validation.Badness());
            bool isAtEdge = best == lowest || best == highest;
            if (!isAtEdge || count == MostRates)
            {
                return (At(best), isAtEdge);
            }

            (lowest, highest) = best == lowest ? (lowest - 1, highest) : (lowest, highest + 1);
        }
    }
}
