using System.Security.Cryptography;
using System.Text;
using System.Text.Json;
using Ntkmtl.Training;
using Ntkmtl.Training.Runs;

namespace Ntkmtl.Benchmarks.Suite;

/// <summary>The suite's folder, which several processes may share. A record appears whole or not at all.</summary>
internal sealed class SuiteStore(string folder)
{
    private const string Runs = "validation", Tests = "test", Entries = "chosen", Locks = "locks";

    private static readonly TimeSpan LockRetry = TimeSpan.FromSeconds(1);

    /// <summary>A file's place in the folder, with the folders that lead to it made.</summary>
    public string PathOf(params string[] parts)
    {
        string path = Path.Combine([folder, .. parts]);
        Directory.CreateDirectory(Path.GetDirectoryName(path)!);
        return path;
    }

    public RunResult? Result(SuiteProblem problem, SuiteRun run)
    {
        RunResult? result = Read<RunResult>(RecordPath(Runs, problem, run.ToString()));
        if (result is not null && result.Size != problem.Size)
        {
            throw new InputException(
                $"{folder} holds {problem.Name} with {result.Size}, but the suite now has {problem.Size}. Use another folder.");
        }

        return result;
    }

    public Outcome? Test(SuiteProblem problem, SuiteRun run) => Read<Outcome>(RecordPath(Tests, problem, run.ToString()));

    public Entry? Entry(SuiteProblem problem, string contender) => Read<Entry>(RecordPath(Entries, problem, contender));

    public IEnumerable<RunResult> Results(SuiteProblem problem) =>
        Directory.GetFiles(Path.GetDirectoryName(RecordPath(Runs, problem, "any"))!, "*.json").Select(Read<RunResult>)!;

    /// <summary>The validation record comes last, since it says that the run is done.</summary>
    public void Save(SuiteProblem problem, RunResult result, Outcome test)
    {
        WriteText(RecordPath(Tests, problem, result.Run.ToString()), Json.Text(test));
        WriteText(RecordPath(Runs, problem, result.Run.ToString()), Json.Text(result));
    }

    public void Save(SuiteProblem problem, Entry entry) =>
        WriteText(RecordPath(Entries, problem, entry.Contender), Json.Text(entry));

    public void SaveReport(string name, string text)
    {
        using IDisposable turn = Lock(name);
        WriteText(PathOf(name), text);
    }

    /// <summary>Null while another process holds the lock. The system frees it when that process ends, however it does.</summary>
    public IDisposable? TryLock(string name)
    {
        string path = PathOf(Locks, FileName(name));
        try
        {
            return new FileStream(path, FileMode.OpenOrCreate, FileAccess.ReadWrite, FileShare.None);
        }
        catch (IOException) when (File.Exists(path))
        {
            return null;
        }
    }

    public IDisposable Lock(string name)
    {
        IDisposable? held;
        while ((held = TryLock(name)) is null)
        {
            Thread.Sleep(LockRetry);
        }

        return held;
    }

    /// <summary>A safe name is cut short, so a digest tells long ones apart.</summary>
    private static string FileName(string name) =>
        $"{RunFolder.SafeName(name)}-{Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(name)))[..8]}";

    private static T? Read<T>(string path)
        where T : class => File.Exists(path) ? JsonSerializer.Deserialize<T>(File.ReadAllText(path), Json.Options) : null;

    private static void WriteText(string path, string text) =>
        AtomicFile.Write(path, file => file.Write(Encoding.UTF8.GetBytes(text)));

    private string RecordPath(string kind, SuiteProblem problem, string name) =>
        PathOf(kind, problem.Name, FileName(name) + ".json");
}
