namespace Ntkmtl.Distributed.Tests.Workers;

/// <summary>Things that go wrong on rank 1 only.</summary>
internal static class Faults
{
    public const string UsersError = "the disk with my data is gone";

    /// <summary>What each fault threw on this rank. The job must outlive them all.</summary>
    public static Dictionary<string, string> Survivable(MpiJob job)
    {
        bool faulty = job.Rank == 1;
        using var model = new MixedHeads();
        using var weighter = job.Distribute(TaskWeighter.Create("ntkmtl-sr"), model);
        Rows rows = Plain();
        void Step(Rows ofFaultyRank) => weighter.Backward(model.Bind(faulty ? ofFaultyRank : rows));
        void WithLoss(Func<Tensor, Tensor, Tensor> loss)
        {
            using var own = new OwnLoss(loss);
            own.Backward(rows.X, new(rows.Column(0)), job.Distribute(TaskWeighter.Create("ls"), own));
        }

        Dictionary<string, Action> faults = new()
        {
            ["loss"] = () => Step(rows with { X = rows.X * double.NaN }),
            ["label"] = () => Step(rows with { Classes = rows.Classes + 7 }),
            ["gradient"] = () => WithLoss((output, _) => faulty ? (output * 0).sqrt() : output),
            ["loss method"] = () => WithLoss((output, _) => faulty ? throw new FormatException(UsersError) : output),
            ["root of a mean"] = () => WithLoss((output, target) => (output - target).square().mean().sqrt()),
            ["scalar"] = () => weighter.Backward([model.call(rows.X).Deep.sum()], model.parameters()),
            ["stranger"] = () => weighter.Backward(new LinearHeads(4).Bind(rows)),
            ["method"] = () => job.Distribute(TaskWeighter.Create(faulty ? "ntkmtl:n=2" : "ntkmtl"), model),
            ["model"] = () => job.Distribute(TaskWeighter.Create("ls"), new LinearHeads(faulty ? 4 : 8)),
            ["frozen"] = () =>
            {
                using var other = new LinearHeads(4);
                other.parameters().First().requires_grad = !faulty;
                job.Distribute(TaskWeighter.Create("ls"), other).Backward(other.Bind(rows));
            },
            ["untouched"] = () => Assert.All(model.parameters(), parameter => Assert.Null(parameter.grad)),
            ["afterwards"] = () => Step(rows),
            ["signals"] = () => _ = Array.Find<string>([], _ => true)!.Length,
        };
        return faults.ToDictionary(fault => fault.Key, fault => Describe(Record.Exception(fault.Value)));
    }

    public static void CrashBetweenSteps(MpiJob job)
    {
        using var model = new MixedHeads();
        using var weighter = job.Distribute(TaskWeighter.Create("ntkmtl-sr"), model);
        try
        {
            for (int step = 0; ; step++)
            {
                weighter.Backward(model.Bind(step == 2 && job.Rank == 1 ? throw new IOException(UsersError) : Plain()));
            }
        }
        catch (InvalidOperationException error)
        {
            Console.WriteLine($"rank {job.Rank} saw: {error.Message}");
        }
    }

    /// <summary>The user's own handler catches the error, and the job is disposed without having been told of it.</summary>
    public static string CatchAndLeave(MpiJob job)
    {
        using var model = new MixedHeads();
        using var weighter = job.Distribute(TaskWeighter.Create("ls"), model);
        return Describe(Record.Exception(() =>
            weighter.Backward(model.Bind(job.Rank == 1 ? throw new IOException(UsersError) : Plain()))));
    }

    public static Rows Plain() => new(randn(8, 5), randn(8, 5), zeros(8, int64));

    private static string Describe(Exception? error) => error is null ? "" : $"{error.GetType().Name}: {error.Message}";
}
