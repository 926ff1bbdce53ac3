using System.Text.Json;

namespace Ntkmtl.Distributed.Tests.Workers;

/// <summary>What the tests run under mpiexec. Each rank writes what it saw to a file of its own.</summary>
internal static class Worker
{
    public static T Result<T>(string folder, int rank) => JsonSerializer.Deserialize<T>(File.ReadAllText(PathOf(folder, rank)))!;

    private static void Main(string[] args)
    {
        if (Joining.Parts.TryGetValue(args[0], out Func<(int Rank, string Saw)>? part))
        {
            var (rank, saw) = part();
            File.WriteAllText(PathOf(args[1], rank), JsonSerializer.Serialize(saw));
            return;
        }

        using var job = MpiJob.Join();
        void Write<T>(T result) => File.WriteAllText(PathOf(args[1], job.Rank), JsonSerializer.Serialize(result));
        switch (args[0])
        {
            case nameof(Scenario):
                Write(Scenario.All.ToDictionary(scenario => scenario.ToString(), scenario => scenario.Train(job)));
                break;
            case nameof(Faults):
                Write(Faults.Survivable(job));
                Faults.CrashBetweenSteps(job);
                break;
            case nameof(Faults.CatchAndLeave):
                Write(Faults.CatchAndLeave(job));
                break;
            case nameof(Unusual):
                Write(Unusual.Run(job));
                break;
            case nameof(Costs):
                Write(Costs.Measure(job));
                break;
        }
    }

    private static string PathOf(string folder, int rank) => Path.Combine(folder, $"rank-{rank}.json");
}
