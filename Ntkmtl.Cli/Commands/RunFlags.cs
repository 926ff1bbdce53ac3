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
    private readonly OutputFlags output = new(terminal, job);
    private readonly Option<int?> threads = Flags.Whole(
        "--threads", "Threads for torch, in each rank. [default: 1 for a small table or SAC network, else all cores]", 1, 1024);
    private readonly DeviceFlag device = new(job);
    private readonly Option<bool> tensorBoard = Flags.Switch("--tensorboard", "Also write the history as TensorBoard events.");

    public Terminal Terminal => terminal;

    public IEnumerable<Option> All => [.. output.All, tensorBoard, threads, device.Option];

    /// <summary>Refuses what can be refused before the data is read.</summary>
    public ExistingRun Check(ParseResult parsed)
    {
        device.Read(parsed);
        return output.Check(parsed);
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

        string path = output.Open(parsed, name);
        if (job.RankCount > 1)
        {
            terminal.Note($"Ranks: {job.RankCount}. Threads of each: {torch.get_num_threads()}.");
        }

        return output.Run(parsed, path, () => train(path, context), print);
    }
}
