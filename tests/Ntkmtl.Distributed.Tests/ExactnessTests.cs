using Ntkmtl.Distributed.Tests.Workers;
using Xunit.Abstractions;

namespace Ntkmtl.Distributed.Tests;

public sealed class ExactnessTests(ITestOutputHelper log)
{
    private static readonly Lazy<Dictionary<string, Outcome>> OneProcess =
        new(() => Scenario.All.ToDictionary(scenario => scenario.ToString(), scenario => scenario.Train(MpiJob.Alone)));

    [MpiTheory]
    [InlineData(Launch.OpenMpi, 2)]
    [InlineData(Launch.OpenMpi, 3)]
    [InlineData(Launch.Mpich, 2)]
    [InlineData(Launch.Mpich, 3)]
    public void Every_method_ends_twenty_steps_with_the_parameters_of_one_process(string launcher, int ranks)
    {
        var (job, results) = Launch.Worker<Dictionary<string, Outcome>>(launcher, ranks, nameof(Scenario));

        Assert.Equal(0, job.ExitCode);
        Assert.All(OneProcess.Value.Keys, scenario =>
        {
            Outcome expected = OneProcess.Value[scenario], first = results[0][scenario];
            double gap = Gaps(expected.Parameters, first.Parameters).Max();
            log.WriteLine($"{gap:E1} {scenario}");
            Assert.InRange(Gaps(expected.Initial, expected.Parameters).Max(), 0.01, 1);
            Assert.InRange(gap, 0, 1e-10);
            Assert.InRange(
                Gaps(expected.Reported, first.Reported).Zip(expected.Reported, (each, size) => each / (1 + Math.Abs(size))).Max(),
                0, 1e-8);
            Assert.All(results, rank => Assert.Equal(first.Parameters, rank[scenario].Parameters));
            Assert.All(results, rank => Assert.Equal(first.Reported, rank[scenario].Reported));
        });
    }

    [MpiTheory]
    [InlineData(Launch.OpenMpi)]
    public void Sixteen_bit_models_are_summed_rightly_and_a_detour_is_refused_on_all_ranks(string launcher)
    {
        var (job, results) = Launch.Worker<Unusual>(launcher, 2, nameof(Unusual));
        Unusual alone = Unusual.Run(MpiJob.Alone);

        Assert.Equal(0, job.ExitCode);
        Assert.All(results, rank =>
        {
            Assert.InRange(Gaps(alone.Gradient, rank.Gradient).Max(), 0, 0.02 * alone.Gradient.Max(Math.Abs));
            Assert.Contains("the loss of task 'Skipping' goes around", rank.Refusal);
        });
    }

    [Fact]
    public void Without_a_launcher_the_job_is_one_rank_with_all_rows()
    {
        using var job = MpiJob.Join();

        Assert.Equal((0, 1, 0..7), (job.Rank, job.RankCount, job.Shard(7)));
        Assert.Throws<ArgumentException>(() => job.Distribute(TaskWeighter.Create("ls")));
    }

    private static IEnumerable<double> Gaps(double[] first, double[] second)
    {
        Assert.Equal(first.Length, second.Length);
        return first.Zip(second, (a, b) => Math.Abs(a - b));
    }
}
