using Ntkmtl.Training;
using Ntkmtl.Training.Runs;

namespace Ntkmtl.Benchmarks.Suite;

/// <summary>
/// A method's processor time for a step, over the plain sum's. The two take turns in one process, so that the machine's load
/// cancels, as it does not between whole runs. A step includes loading its batch and the optimiser.
/// </summary>
internal static class StepCost
{
    private const int FewestSteps = 12;

    private static readonly TimeSpan WarmUp = TimeSpan.FromSeconds(0.5), Measured = TimeSpan.FromSeconds(2);

    public static double InPlainSteps(SuiteTrainer trainer, string method)
    {
        using Learner plain = trainer.CreateLearner(MethodText.PlainSum), other = trainer.CreateLearner(method);
        using IEnumerator<TimeSpan> plainSteps = TimedSteps(plain, trainer).GetEnumerator();
        using IEnumerator<TimeSpan> otherSteps = TimedSteps(other, trainer).GetEnumerator();
        double RatioOver(TimeSpan least, int fewestSteps, int period)
        {
            TimeSpan ofPlain = TimeSpan.Zero, ofOther = TimeSpan.Zero;
            for (int step = 0; step < fewestSteps || ofPlain < least || step % period != 0; step++)
            {
                plainSteps.MoveNext();
                otherSteps.MoveNext();
                ofPlain += plainSteps.Current;
                ofOther += otherSteps.Current;
            }

            return ofOther / ofPlain;
        }

        RatioOver(WarmUp, fewestSteps: 2, period: 1);

        // A method that measures only now and then must pay for its share of those steps.
        int every = MethodText.Ask(method, weighter => (weighter as PeriodicWeighter)?.Every ?? 1);
        return RatioOver(Measured, FewestSteps, every);
    }

    private static IEnumerable<TimeSpan> TimedSteps(Learner learner, SuiteTrainer trainer)
    {
        EpochTally tally = trainer.NewTally();
        for (int epoch = 1; ; epoch++)
        {
            TimeSpan started = Environment.CpuUsage.TotalTime;
            foreach (ReadyStep step in learner.Steps(epoch, taken: 0, trainer.Problem.Rate))
            {
                step.Take(tally);
                yield return Environment.CpuUsage.TotalTime - started;
                started = Environment.CpuUsage.TotalTime;
            }
        }
    }
}
