using System.Text.Json.Nodes;
using Ntkmtl.Tables;
using Ntkmtl.Training.Runs;

namespace Ntkmtl.Problems.Tabular;

/// <summary>Tells which stored runs read their table by <see cref="TableOptions.FirstRules"/>.</summary>
internal static class StoredRules
{
    // The first release stored no such setting.
    public static bool AreFirst(RunRecord run) =>
        run.Preprocessing is JsonObject design && design["reading"] is JsonObject reading
        && ((bool?)reading["first_rules"] ?? true);

    /// <summary>For the folder of a run or of a comparison. False if it holds no run yet.</summary>
    public static bool AreFirstIn(string folder)
    {
        IEnumerable<string> runs = Directory.Exists(folder)
            ? Directory.EnumerateDirectories(folder, "seed-*").SelectMany(Directory.EnumerateDirectories).Prepend(folder)
            : [];
        if (runs.FirstOrDefault(run => File.Exists(Path.Combine(run, RunFolder.CheckpointFile))) is not { } stored)
        {
            return false;
        }

        using Checkpoint checkpoint = RunFolder.Read(stored);
        return AreFirst(checkpoint.Run);
    }
}
