using Ntkmtl.Training.Metrics;

namespace Ntkmtl.Benchmarks.Suite;

/// <summary>A contender's result on a problem, with a score for each seed. That of a run which diverged is infinite.</summary>
internal sealed record Cell(Entry Entry, double[] Scores)
{
    public double Mean => Scores.Average();
}

/// <summary>A contender's results, by problem.</summary>
/// <param name="Contender">Its name.</param>
/// <param name="Cells">Null where a run is missing.</param>
/// <param name="MeanRank">Over the problems that every contender has finished; the best is 1.</param>
/// <param name="UntouchedRank">The same, over those that were not open to development.</param>
/// <param name="PlainSteps">The geometric mean of its step's cost on the finished problems.</param>
internal sealed record Standing(string Contender, Cell?[] Cells, double MeanRank, double UntouchedRank, double PlainSteps);

/// <summary>The stored results of some contenders on some problems, best first.</summary>
/// <param name="Split">The rows that the scores are from: validation or test.</param>
/// <param name="Request">The problems and seeds.</param>
/// <param name="Rows">The contenders.</param>
/// <param name="RankedProblems">How many problems every contender has finished.</param>
/// <param name="ProcessorHours">The time of all the stored runs on these problems, searches included.</param>
internal sealed record Standings(string Split, SuiteRequest Request, Standing[] Rows, int RankedProblems, double ProcessorHours)
{
    public static Standings Read(SuiteRequest request, SuiteStore store)
    {
        Cell?[][] cells = Cells(request, store, ofTests: false);
        bool ofTests = request.ReadsTests && cells.All(row => row.All(cell => cell is not null));
        if (ofTests)
        {
            cells = Cells(request, store, ofTests);
        }

        int[] ranked = [.. Enumerable.Range(0, request.Problems.Count).Where(place => cells.All(row => row[place] is not null))];
        double[] ranks = MeanRanks(request, cells, ranked);
        double[] untouched = MeanRanks(request, cells, Array.FindAll(ranked, place => !request.Problems[place].IsForDevelopment));
        double Cost(Cell?[] row) => Math.Exp(Scores.Mean(ranked.Select(place => Math.Log(row[place]!.Entry.PlainSteps))));
        IEnumerable<Standing> rows =
            cells.Select((row, i) => new Standing(request.Contenders[i], row, ranks[i], untouched[i], Cost(row)));
        double seconds = request.Problems.SelectMany(store.Results).Sum(result => result.ProcessorSeconds);
        Standing[] ordered = [.. rows.OrderBy(row => row.MeanRank).ThenBy(row => row.PlainSteps)];
        return new Standings(ofTests ? "test" : "validation", request, ordered, ranked.Length, seconds / 3600);
    }

    private static double[] MeanRanks(SuiteRequest request, Cell?[][] cells, int[] places)
    {
        Metric[] scores = [.. places.Select(place => new Metric(request.Problems[place].Name, HigherIsBetter: false))];
        return Scores.MeanRanks(scores, [.. cells.Select(row => Array.ConvertAll(places, place => row[place]!.Mean))]);
    }

    private static Cell?[][] Cells(SuiteRequest request, SuiteStore store, bool ofTests)
    {
        Cell? Read(SuiteProblem problem, string contender)
        {
            if (store.Entry(problem, contender) is not { } entry)
            {
                return null;
            }

            Outcome? OutcomeOf(SuiteRun run) => ofTests ? store.Test(problem, run) : store.Result(problem, run)?.Validation;
            IEnumerable<SuiteRun> runs = problem.ScoredSeeds(request.Seeds).Select(seed => entry.Chosen with { Seed = seed });
            Outcome?[] outcomes = [.. runs.Select(OutcomeOf)];
            return outcomes.Contains(null) ? null : new Cell(entry, Array.ConvertAll(outcomes, outcome => outcome!.Badness()));
        }

        Cell?[] Row(string contender) => [.. request.Problems.Select(problem => Read(problem, contender))];
        return [.. request.Contenders.Select(Row)];
    }
}
