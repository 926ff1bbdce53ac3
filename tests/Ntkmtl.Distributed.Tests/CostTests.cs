using Ntkmtl.Distributed.Tests.Workers;

namespace Ntkmtl.Distributed.Tests;

public sealed class CostTests
{
    [MpiTheory]
    [InlineData(Launch.Mpich)]
    public void Steps_send_the_promised_gradients_and_ranks_divide_the_cores(string launcher)
    {
        var (_, ranks) = Launch.Worker<Costs>(launcher, 2, nameof(Costs), ("OMP_NUM_THREADS", null), ("MKL_NUM_THREADS", null));

        Dictionary<string, int> promised = new()
        {
            ["ls"] = 1,
            ["famo"] = 1,
            ["ntkmtl-sr"] = 1,
            ["mgda:on=representation"] = 1,
            ["ntkmtl-tracked"] = 2,
            ["ntkmtl"] = 3,
            ["mgda"] = 3,
        };
        Assert.All(promised, method => Assert.Equal(method.Value, ranks[0].Gradients[method.Key], tolerance: 0.01));
        Assert.All(ranks, rank => Assert.InRange(rank.Threads, 1, Math.Max(1, Environment.ProcessorCount / 2)));
    }
}
