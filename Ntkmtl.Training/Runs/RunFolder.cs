using System.Text.Json.Nodes;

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
    private bool saved;

    private RunFolder(string path, ExistingRun existing, FileStream held) =>
        (this.path, this.existing, this.held) = (path, existing, held);

    /// <summary>Gets the record whenever the files that are made from it have been written.</summary>
    public event Action<RunRecord>? Exported;

    public static RunFolder Open(string path, ExistingRun existing)
    {
        RequireFree(path, existing);
        Create(path);
        try
        {
            // The system drops the lock with the process, so a killed run never blocks its own resume.
            string file = Path.Combine(path, LockFile);
            var held = new FileStream(
                file, FileMode.OpenOrCreate, FileAccess.Write, FileShare.None, 1, FileOptions.DeleteOnClose);
            return new RunFolder(path, existing, held);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new InputException(
                $"{path}: the folder is in use or cannot be written ({error.Message}). Wait, or give another --out.", error);
        }
    }

    /// <summary>Refuses a folder with an earlier run or comparison in it, unless the user has said what to do.</summary>
    public static void RequireFree(string path, ExistingRun existing)
    {
        if (existing == ExistingRun.Refuse && Directory.Exists(path)
            && (Derived.Append(CheckpointFile).Any(name => File.Exists(Path.Combine(path, name))) || InnerRuns(path).Any()))
        {
            throw new InputException(
                $"{path}: the folder already holds a run. " +
                "Continue it with --resume, replace it with --overwrite, or give another --out.");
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
        return File.Exists(file) ? Checkpoint.Open(file) : throw new InputException(
            Directory.Exists(path) && InnerRuns(path).FirstOrDefault() is { } inner
                ? $"{path}: the folder holds several runs. Name one of them, such as {inner}."
                : $"{path}: there is no {CheckpointFile} here. Give the folder that 'ntkmtl train' wrote.");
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
            return Derived.FirstOrDefault(name => File.Exists(PathOf(name))) is not { } orphan ? null : throw new InputException(
                $"{path}: the folder has a {orphan} but no {CheckpointFile} to resume. Give another --out, or use --overwrite.");
        }

        var checkpoint = Checkpoint.Open(PathOf(CheckpointFile));
        if (Json.Difference(Json.Object(checkpoint.Run.Spec), Json.Object(spec)) is var (key, then, now))
        {
            checkpoint.Dispose();
            throw new InputException(key == "data"
                ? $"{path}: the run was trained on other data. Resume with the same data and columns, or give another --out."
                : $"{path}: the run was started with {key.Replace('_', '-')} {Show(then)}, not {Show(now)}. " +
                    "Resume with the same settings, or give another --out.");
        }

        saved = true;
        return checkpoint;

        static string Show(JsonNode? value) => value is null ? "unset" : PlainText.Of(value.ToJsonString().Replace('"', '\''));
    }

    public void Save(RunRecord run, byte[]? bestWeights, Action<Stream> writeCheckpoint)
    {
        if (!saved)
        {
            // An overwritten run's files must not pass for this run's.
            Array.ForEach(Derived, name => File.Delete(PathOf(name)));
            RunEvents.Delete(path);
        }

        AtomicFile.Write(PathOf(CheckpointFile), writeCheckpoint);
        saved = true;
        Export(run, bestWeights);
    }

    /// <summary>Writes the files that are made from the checkpoint, which a kill may have left behind it.</summary>
    public void Export(RunRecord run, byte[]? bestWeights)
    {
        AtomicFile.Write(PathOf(HistoryFile), HistoryCsv.Text(run));
        if (run.Watched.Count > 0)
        {
            AtomicFile.Write(PathOf(WatchedFile), HistoryCsv.WatchedText(run));
        }

        if (run.Test is not null && !File.Exists(PathOf(ModelFile)))
        {
            AtomicFile.Write(PathOf(ModelFile), file => file.Write(bestWeights));
        }

        Exported?.Invoke(run);
    }

    public void Dispose() => held.Dispose();

    private static IEnumerable<string> InnerRuns(string path) =>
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
            throw new InputException($"{path}: the folder cannot be created ({error.Message}). Give another --out.", error);
        }
    }

    private string PathOf(string name) => Path.Combine(path, name);
}
