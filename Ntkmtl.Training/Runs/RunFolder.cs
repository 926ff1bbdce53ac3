namespace Ntkmtl.Training.Runs;

/// <summary>What to do when the output folder already holds a run.</summary>
internal enum ExistingRun
{
    Refuse,
    Resume,
    Overwrite,
}

/// <summary>
/// The folder of one run, locked while it is open. The checkpoint is the record; the other files are made from it.
/// </summary>
internal sealed class RunFolder : IDisposable
{
    public const string CheckpointFile = "checkpoint.zip";
    public const string ModelFile = "model.safetensors";
    public const string HistoryFile = "history.csv";
    public const string ResultsFile = "results.json";
    public const string WatchedFile = "eigenvalues.csv";
    public const string ReportFile = "report.html";
    private const string LockFile = ".lock";

    private static readonly string[] Derived = [ModelFile, HistoryFile, ResultsFile, WatchedFile, ReportFile];

    private readonly string path;
    private readonly ExistingRun existing;
    private readonly FileStream held;
    private readonly SideFiles sideFiles;
    private bool saved;

    /// <summary>The files of an overwritten run that are still to be deleted.</summary>
    private List<string> stale = [];

    private RunFolder(string path, ExistingRun existing, FileStream held, SideFiles sideFiles) =>
        (this.path, this.existing, this.held, this.sideFiles) = (path, existing, held, sideFiles);

    /// <summary>Gets the record whenever the files that are made from it have been written.</summary>
    public event Action<RunRecord>? Exported;

    public static RunFolder Open(string path, ExistingRun existing, SideFiles sideFiles)
    {
        RequireFree(path, existing);
        Create(path);
        try
        {
            // The system drops the lock with the process, so a killed run never blocks its own resume.
            string file = Path.Combine(path, LockFile);
            var held = new FileStream(
                file, FileMode.OpenOrCreate, FileAccess.Write, FileShare.None, 1, FileOptions.DeleteOnClose);
            return new RunFolder(path, existing, held, sideFiles);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new InputException(
                $"{path}: the folder is in use or cannot be written ({error.Message}). " +
                $"Wait, or give another {RunSetting.Folder}.",
                error);
        }
    }

    /// <summary>Refuses a folder with an earlier run or comparison in it, unless the user has said what to do.</summary>
    public static void RequireFree(string path, ExistingRun existing)
    {
        if (existing != ExistingRun.Refuse || !Directory.Exists(path))
        {
            return;
        }

        bool holdsFiles = Derived.Append(CheckpointFile).Any(name => File.Exists(Path.Combine(path, name)));
        if (holdsFiles || InnerRuns(path).Any())
        {
            throw new InputException(
                $"{path}: the folder already holds a run. " +
                $"Continue it with {RunSetting.Resume}, replace it with {RunSetting.Overwrite}, " +
                $"or give another {RunSetting.Folder}.");
        }
    }

    /// <summary>Creates the first of <c>name</c>, <c>name-2</c>, <c>name-3</c>… that does not exist.</summary>
    public static string CreateFresh(string parent, string name)
    {
        string stem = Path.Combine(parent, SafeName(name)), path = stem;
        for (int number = 2; Path.Exists(path); number++)
        {
            path = $"{stem}-{number}";
        }

        Create(path);
        return path;
    }

    /// <summary>Text as one short folder name that every system and shell accepts.</summary>
    public static string SafeName(string text) =>
        string.Concat(text.Take(100).Select(c => char.IsAsciiLetterOrDigit(c) || c is '-' or '.' or '=' ? c : '_')).TrimEnd('.');

    /// <summary>Opens a folder's checkpoint for reading only, which is safe while the run goes on.</summary>
    public static Checkpoint Read(string path)
    {
        string file = Path.Combine(path, CheckpointFile);
        if (File.Exists(file))
        {
            return Checkpoint.Open(file);
        }

        if (Directory.Exists(path) && InnerRuns(path).FirstOrDefault() is { } inner)
        {
            throw new InputException($"{path}: the folder holds several runs. Name one of them, such as {inner}.");
        }

        throw new InputException($"{path}: there is no {CheckpointFile} here. Give the folder that {Operation.Train} wrote.");
    }

    /// <summary>The checkpoint to continue from, after checking that it is of this very run, or null to start afresh.</summary>
    public Checkpoint? Resume(RunSpec spec)
    {
        if (existing != ExistingRun.Resume)
        {
            return null;
        }

        if (!File.Exists(PathOf(CheckpointFile)))
        {
            if (Derived.FirstOrDefault(name => File.Exists(PathOf(name))) is { } orphan)
            {
                throw new InputException(
                    $"{path}: the folder has a {orphan} but no {CheckpointFile} to resume. " +
                    $"Give another {RunSetting.Folder}, or use {RunSetting.Overwrite}.");
            }

            return null;
        }

        var checkpoint = Checkpoint.Open(PathOf(CheckpointFile));
        if (RunDifference.Describe(checkpoint.Run.Spec, spec) is { } difference)
        {
            checkpoint.Dispose();
            throw new InputException($"{path}: {difference}, or give another {RunSetting.Folder}.");
        }

        saved = true;
        return checkpoint;
    }

    public void Save(RunRecord run, byte[]? bestWeights, Action<Stream> writeCheckpoint)
    {
        if (!saved)
        {
            // An overwritten run's files must not pass for this run's.
            stale = [.. Derived.Select(PathOf), .. RunEvents.Files(path)];
            stale.RemoveAll(sideFiles.Delete);
        }

        AtomicFile.Write(PathOf(CheckpointFile), writeCheckpoint);
        saved = true;
        Export(run, bestWeights);
    }

    /// <summary>Writes the files that are made from the checkpoint, which a kill may have left behind it.</summary>
    public void Export(RunRecord run, byte[]? bestWeights)
    {
        stale.RemoveAll(sideFiles.Delete);
        if (run.Spec.Settings.Epochs > 0)
        {
            sideFiles.Write(PathOf(HistoryFile), HistoryCsv.Text(run));
        }

        if (run.Watched.Count > 0)
        {
            sideFiles.Write(PathOf(WatchedFile), HistoryCsv.WatchedText(run));
        }

        if (run.Test is not null && !HoldsModel(bestWeights!))
        {
            sideFiles.Write(PathOf(ModelFile), bestWeights!);
        }

        Exported?.Invoke(run);
    }

    public void Dispose() => held.Dispose();

    /// <summary>The folders of a comparison's runs.</summary>
    public static IEnumerable<string> InnerRuns(string path) =>
        Directory.EnumerateDirectories(path, "seed-*").SelectMany(Directory.EnumerateDirectories)
            .Where(inner => File.Exists(Path.Combine(inner, CheckpointFile))).Order(StringComparer.Ordinal);

    private static void Create(string path)
    {
        try
        {
            Directory.CreateDirectory(path);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw new InputException(
                $"{path}: the folder cannot be created ({error.Message}). Give another {RunSetting.Folder}.",
                error);
        }
    }

    // An overwritten run's model stays behind if it was in use.
    private bool HoldsModel(byte[] weights)
    {
        byte[] found = [];
        AtomicFile.Attempt(() => found = File.ReadAllBytes(PathOf(ModelFile)));
        return found.AsSpan().SequenceEqual(weights);
    }

    private string PathOf(string name) => Path.Combine(path, name);
}
