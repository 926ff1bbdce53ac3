using Ntkmtl.Tables;
using Ntkmtl.Training;
using TorchSharp;

namespace Ntkmtl.Benchmarks.Suite;

/// <summary>
/// Compares methods on six problems, each method at its own best learning rate. Repeating the command continues it, and several
/// processes that are given one folder share the work.
/// </summary>
internal static class SuiteCommand
{
    public static int Run(string data, string folder, string[] words)
    {
        try
        {
            var request = SuiteRequest.Parse(words);
            var store = new SuiteStore(folder);
            if (!request.OnlyReports)
            {
                torch.set_num_threads(1);
                Train(request, data, store);
            }

            if (request.Rate is null)
            {
                Report(request, store);
            }

            return 0;
        }
        catch (Exception error) when (error is InputException or TableException)
        {
            Console.Error.WriteLine("error: " + error.Message);
            return 2;
        }
    }

    private static void Train(SuiteRequest request, string data, SuiteStore store)
    {
        List<(SuiteTrainer Trainer, string Contender)> taken = [];
        static string LockName(SuiteTrainer trainer, string contender) => $"{trainer.Problem.Name}-{contender}";
        foreach (SuiteTrainer trainer in request.Problems.Select(problem => new SuiteTrainer(problem, data, store)))
        {
            foreach (string contender in request.Contenders)
            {
                using IDisposable? turn = store.TryLock(LockName(trainer, contender));
                if (turn is null)
                {
                    taken.Add((trainer, contender));
                    continue;
                }

                Complete(trainer, contender, request, store);
            }
        }

        // The process that took one of these may have been stopped since.
        foreach (var (trainer, contender) in taken)
        {
            using IDisposable turn = store.Lock(LockName(trainer, contender));
            Complete(trainer, contender, request, store);
        }
    }

    private static void Complete(SuiteTrainer trainer, string contender, SuiteRequest request, SuiteStore store)
    {
        SuiteRun chosen = request.Rate is { } rate ? new SuiteRun(contender, rate) : Choose(trainer, contender, store);
        foreach (int seed in trainer.Problem.ScoredSeeds(request.Seeds))
        {
            trainer.Result(chosen with { Seed = seed });
        }
    }

    private static SuiteRun Choose(SuiteTrainer trainer, string contender, SuiteStore store)
    {
        if (store.Entry(trainer.Problem, contender) is { } stored)
        {
            return stored.Chosen;
        }

        string method = contender == WeightSearch.Contender ? WeightSearch.Search(trainer) : contender;
        var (best, isAtEdge) = RateGrid.Search(trainer, method);
        double cost = method == MethodText.PlainSum ? 1 : StepCost.InPlainSteps(trainer, method);
        store.Save(trainer.Problem, new Entry(contender, best, isAtEdge, cost));
        return best;
    }

    private static void Report(SuiteRequest request, SuiteStore store)
    {
        var standings = Standings.Read(request, store);
        string table = SuiteTable.Markdown(standings), name = standings.Split;
        store.SaveReport(name + ".md", table);
        store.SaveReport(name + ".svg", SuitePicture.Svg(standings));
        Console.WriteLine();
        Console.Write(table);
    }
}
