using Ntkmtl.Training;
using Ntkmtl.Training.Runs;

namespace Ntkmtl.Benchmarks.Suite;

/// <summary>Gives the results of runs on one problem, and trains those that the folder does not hold.</summary>
internal sealed class SuiteTrainer(SuiteProblem problem, string data, SuiteStore store)
{
    private static readonly RunContext Context = new() { PrepareNetwork = network => ProcessSettings.GuardConvolutions(network) };

    public SuiteProblem Problem => problem;

    public SupervisedProblem Loaded => field ??= problem.Open(data, store);

    public RunResult Result(SuiteRun run)
    {
        using IDisposable turn = store.Lock($"{problem.Name}-{run}");
        if (store.Result(problem, run) is { } stored)
        {
            return stored;
        }

        var (result, test) = Train(run);
        store.Save(problem, result, test);
        Console.WriteLine(FormattableString.Invariant(
            $"{problem.Name,-12} {Math.Exp(result.Validation.Score),9:G4} on validation {result.ProcessorSeconds,4:0} s  {run}"));
        return result;
    }

    public Learner CreateLearner(string method)
    {
        var request = new RunRequest(Folder: null, method, problem.Settings(problem.Rate, seed: 0));
        return Loaded.CreateLearner([.. Enumerable.Range(0, Loaded.Tasks.Count)], request, Context);
    }

    public EpochTally NewTally() => EpochTally.Empty(Loaded.Tasks.Count);

    private (RunResult Result, Outcome Test) Train(SuiteRun run)
    {
        SupervisedProblem loaded = Loaded;
        TimeSpan started = Environment.CpuUsage.TotalTime;
        double Seconds() => (Environment.CpuUsage.TotalTime - started).TotalSeconds;
        Outcome Scored(double[][] metrics) => new(problem.Score(loaded, metrics), metrics);
        try
        {
            var request = new RunRequest(Folder: null, run.Method, problem.Settings(run.Rate, run.Seed));
            RunRecord record = TrainingRun.Train(loaded, request, Context);
            EpochRecord last = record.History[^1];
            int steps = record.History.Sum(epoch => epoch.Steps);
            var result = new RunResult(
                run, problem.Size, Scored(record.Best!.Validation), Seconds(), steps, last.Losses, last.Weights);
            return (result, Scored(record.Test!));
        }
        catch (ArithmeticException)
        {
            return (new RunResult(run, problem.Size, Outcome.Diverged, Seconds(), Steps: 0, [], []), Outcome.Diverged);
        }
    }
}
