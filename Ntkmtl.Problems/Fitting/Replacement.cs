using Ntkmtl.Training.Runs;

namespace Ntkmtl.Problems.Fitting;

/// <summary>
/// A fit that is to overwrite a model. It is a whole fit in a folder inside, and takes the old one's place only when it has a
/// result. Until then the old model answers, and can be resumed if it is unfinished.
/// </summary>
internal static class Replacement
{
    public static string Folder(FitContext context) => Path.Combine(context.Folder, "replacement");

    /// <summary>Whether this fit begins a replacement, or resumes one.</summary>
    public static bool Applies(FitContext context, RunSpec spec)
    {
        if (context.Existing == ExistingRun.Overwrite)
        {
            return Holds(context.Folder, RunFolder.CheckpointFile) || Holds(context.Folder, RunFolder.ModelFile);
        }

        if (context.Existing != ExistingRun.Resume || !Holds(Folder(context), RunFolder.CheckpointFile))
        {
            return false;
        }

        using Checkpoint begun = RunFolder.Read(Folder(context));
        return RunDifference.Describe(begun.Run.Spec, spec) is null;
    }

    /// <summary>Moves the new fit into the outer folder. After a kill at any point, a resume ends with the new fit.</summary>
    public static void TakeOver(FitContext context, RunFolder outer, SideFiles sideFiles)
    {
        string inner = Folder(context);
        using (Checkpoint saved = RunFolder.Read(inner))
        using (FileStream source = File.OpenRead(Path.Combine(inner, RunFolder.CheckpointFile)))
        {
            outer.Save(saved.Run, saved.Read(Checkpoint.BestWeights), source.CopyTo);
        }

        if (Holds(inner, RunFolder.ReportFile))
        {
            byte[] report = File.ReadAllBytes(Path.Combine(inner, RunFolder.ReportFile));
            sideFiles.Write(Path.Combine(context.Folder, RunFolder.ReportFile), report);
        }

        // A fit that the time limit cut short needs its networks to go on.
        TrialTrainer.DeleteNetworks(context);
        string networks = TrialTrainer.Folder(context with { Folder = inner });
        if (Directory.Exists(networks))
        {
            Directory.Move(networks, TrialTrainer.Folder(context));
        }

        Directory.Delete(inner, recursive: true);
    }

    private static bool Holds(string folder, string file) => File.Exists(Path.Combine(folder, file));
}
