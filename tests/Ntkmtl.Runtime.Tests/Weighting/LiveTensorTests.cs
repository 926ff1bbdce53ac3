using System.Globalization;

namespace Ntkmtl.Runtime.Tests;

public sealed class LiveTensorTests : TorchTest
{
    /// <summary>Set NTKMTL_LEAK_STEPS=10000 for the long form.</summary>
    private static readonly int Steps = int.Parse(
        Environment.GetEnvironmentVariable("NTKMTL_LEAK_STEPS") ?? "30", CultureInfo.InvariantCulture);

    /// <summary>This thread's count, which a finalizer cannot lower.</summary>
    private static long Live => DisposeScopeManager.Statistics.ThreadTotalLiveCount;

    [Theory]
    [ClassData(typeof(EveryMethod))]
    public void Count_is_flat_over_a_run(string method)
    {
        using var trial = new Trial(method, type: float32, scores: 1);
        var (input, targets) = trial.Batch(0);

        // Ten steps: one by hand and one annotated, with the optimiser and an epoch's end, then eight with no dispose scope.
        long Round(int step)
        {
            trial.ByHand = true;
            trial.Train(step, step + 1).ByHand = false;
            trial.Train(step + 1, step + 2);
            for (int call = 0; call < 8; call++)
            {
                trial.Model.Backward(input, targets, trial.Weighter);
            }

            return Live;
        }

        long settled = Round(0);
        for (int step = 10; step < Steps; step += 10)
        {
            Assert.Equal(settled, Round(step));
        }
    }

    [Theory]
    [ClassData(typeof(EveryVariant))]
    public void Backward_Save_Load_and_a_failed_step_need_no_scope_and_Dispose_frees_the_rest(string method)
    {
        using var trial = new Trial(method);
        var (input, targets) = trial.Batch(0);
        Tensor broken = input * double.NaN;
        long before = Live;

        for (int round = 0; round < 2; round++)
        {
            trial.Model.Backward(input, targets, trial.Weighter);
            trial.Weighter.Load(trial.Weighter.Saved());
            Assert.Throws<ArithmeticException>(() => trial.Model.Backward(broken, targets, trial.Weighter));
            trial.Model.Backward(input, targets, trial.Weighter);
        }

        trial.Weighter.Dispose();
        Assert.Equal(before, Live);
    }
}
