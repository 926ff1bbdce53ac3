using System.CommandLine;
using Ntkmtl.Cli.Output;
using Ntkmtl.Distributed;
using Ntkmtl.Training;
using Ntkmtl.Training.Runs;
using TorchSharp;

namespace Ntkmtl.Cli.Commands;

/// <summary>The options of every command that trains: where it writes, and what it runs on.</summary>
internal sealed class RunFlags(Terminal terminal, MpiJob job, CancellationToken cancellation)
{
    private const string DefaultParent = "runs";

    private readonly Option<string?> folder =
        Flags.Text("--out", "DIR", $"The output folder. [default: a new one under {DefaultParent}/]");
    private readonly Option<bool> resume =
        Flags.Switch("--resume", "Continue what the output folder holds, and skip what has finished.");
    private readonly Option<bool> overwrite = Flags.Switch("--overwrite", "Replace what the output folder holds.");
    private readonly Option<int?> threads = Flags.Whole(
        "--threads", "Threads for torch, in each rank. [default: 1 for a small table or SAC network, else all cores]", 1, 1024);
    private readonly DeviceFlag device = new(job);
    private readonly Option<bool> json = Flags.Switch("--json", "Print the results as JSON.");
    private readonly Option<bool> tensorBoard = Flags.Switch("--tensorboard", "Also write the history as TensorBoard events.");

    public Terminal Terminal => terminal;

    public IEnumerable<Option> All => [folder, resume, overwrite, json, tensorBoard, threads, device.Option];

    /// <summary>Refuses what can be refused before the data is read.</summary>
    public ExistingRun Check(ParseResult parsed)
    {
        device.Read(parsed);
        ExistingRun existing = (parsed.GetValue(resume), parsed.GetValue(overwrite)) switch
        {
            (true, true) => throw new InputException("Give --resume or --overwrite, not both."),
            (true, _) => ExistingRun.Resume,
            (_, true) => ExistingRun.Overwrite,
            _ => ExistingRun.Refuse,
        };
        if (job.Rank > 0)
        {
            // This rank never opens the folder, so what its machine has at that path is no obstacle.
            return ExistingRun.Resume;
        }

        if (parsed.GetValue(folder) is { } path)
        {
            RunFolder.RequireFree(path, existing);
        }
        else if (existing == ExistingRun.Resume)
        {
            throw new InputException("--resume needs the folder of the run to continue: add --out DIR.");
        }

        return existing;
    }

    /// <summary>Trains in the output folder, then saves and prints the result.</summary>
    public TResult Run<TResult>(
        ParseResult parsed,
        string name,
        Problem problem,
        Func<string, RunContext, TResult> train,
        Action<Terminal, TResult> print)
    {
        if (job.RankCount > 1 && problem is not SupervisedProblem)
        {
            throw new InputException($"{problem.Kind} collects its data as it learns, in one process. Run it without mpiexec.");
        }

        var context = new RunContext
        {
            Job = job,
            Existing = Check(parsed),
            Device = device.Read(parsed),
            Observer = new ProgressDisplay(terminal, TimeProvider.System),
            NameOfSetting = FlagNames.Of,
            PrepareNetwork = network => ProcessSettings.GuardConvolutions(network),
            Cancellation = cancellation,
            TensorBoard = parsed.GetValue(tensorBoard),
        };

        // The tool owns its process, so it may retune the allocator, as the library never does unasked.
        ProcessSettings.KeepFreedMemory();
        if ((parsed.GetValue(threads) ?? problem.Threads) is { } count)
        {
            torch.set_num_threads(count);
        }

        string path = parsed.GetValue(folder) ?? (job.Rank == 0 ? RunFolder.CreateFresh(DefaultParent, name) : name);
        terminal.Note($"Output folder: {path}");
        if (job.RankCount > 1)
        {
            terminal.Note($"Ranks: {job.RankCount}. Threads of each: {torch.get_num_threads()}.");
        }

        TResult result;
        try
        {
            result = train(path, context);
        }
        catch (OperationCanceledException)
        {
            terminal.Note($"Stopped and saved. To continue, repeat the command with --out {path} --resume.");
            throw;
        }

        if (job.Rank > 0)
        {
            return result;
        }

        string text = Json.Text(result) + "\n";
        new SideFiles(context.Note).Write(Path.Combine(path, RunFolder.ResultsFile), text);
        if (parsed.GetValue(json))
        {
            terminal.Output.Write(text);
        }
        else
        {
            print(terminal, result);
        }

        return result;
    }
}
