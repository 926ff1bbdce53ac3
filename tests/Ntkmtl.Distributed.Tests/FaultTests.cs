using Ntkmtl.Distributed.Tests.Workers;

namespace Ntkmtl.Distributed.Tests;

public sealed class FaultTests
{
    [MpiTheory]
    [InlineData(Launch.OpenMpi)]
    [InlineData(Launch.Mpich)]
    public void A_fault_on_one_rank_reaches_all_with_its_message(string launcher)
    {
        var (job, ranks) = Launch.Worker<Dictionary<string, string>>(launcher, 2, nameof(Faults));

        Assert.StartsWith("ArithmeticException: Rank 1: The loss of task 'kind' is NaN", ranks[0]["loss"]);
        Assert.All(ranks, saw =>
        {
            Assert.Matches("^ArithmeticException: .*The loss of task 'kind' is NaN", saw["loss"]);
            Assert.Matches("^ArgumentException: .*the label 7 is out of range", saw["label"]);
            Assert.Matches("^ArithmeticException: .*The gradient of task 'odd' is not finite", saw["gradient"]);
            Assert.Matches($"^FormatException: .*{Faults.UsersError}", saw["loss method"]);
            Assert.Contains("not a mean over rows, so the batch cannot be divided among ranks", saw["root of a mean"]);
            Assert.Contains("Pass a loss per row", saw["scalar"]);
            Assert.Contains("no module passed to Distribute", saw["stranger"]);
            Assert.Contains("rank 0 has the method ntkmtl, but rank 1 has the method ntkmtl:n=2", saw["method"]);
            Assert.Contains("but rank 1 has 'trunk.0.weight' as Float32 [4, 5]", saw["model"]);
            Assert.Contains("but rank 1 has the trainable shared parameters number 1, 2, 3", saw["frozen"]);
            Assert.Equal(("", ""), (saw["untouched"], saw["afterwards"]));
            Assert.StartsWith(nameof(NullReferenceException), saw["signals"]);
        });

        // The worker ends with an exception between two steps, which nothing catches.
        Assert.NotEqual(0, job.ExitCode);
        Assert.Contains($"rank 0 saw: Rank 1 left the job after this error: {Faults.UsersError}", job.Output);
        Assert.Contains(Faults.UsersError, job.Errors);
    }

    [MpiTheory]
    [InlineData(Launch.OpenMpi)]
    public void A_rank_that_catches_its_error_and_leaves_ends_the_others_with_it(string launcher)
    {
        var (_, ranks) = Launch.Worker<string>(launcher, 2, nameof(Faults.CatchAndLeave));

        Assert.All(ranks, saw => Assert.EndsWith(Faults.UsersError, saw));
    }
}
