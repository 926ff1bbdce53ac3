using System.CommandLine;
using Ntkmtl.Cli.Output;
using Ntkmtl.Distributed;
using Ntkmtl.Training;
using Ntkmtl.Training.Runs;

namespace Ntkmtl.Cli.Commands;

/// <summary>The options that say where a command that trains writes, and how it prints its result.</summary>
internal sealed class OutputFlags(Terminal terminal, MpiJob job)
{
    private const string DefaultParent = "runs";

    private readonly Option<string?> folder =
        Flags.Text("--out", "DIR", $"The output folder. [default: a new one under {DefaultParent}/]");
    private readonly Option<bool> resume =
        Flags.Switch("--resume", "Continue what the output folder holds, and skip what has finished.");
    private readonly Option<bool> overwrite = Flags.Switch("--overwrite", "Replace what the output folder holds.");
    private readonly Option<bool> json = Flags.Switch("--json", "Print the results as JSON.");

    public IEnumerable<Option> All => [folder, resume, overwrite, json];

    /// <summary>Refuses what can be refused before the data is read.</summary>
    public ExistingRun Check(ParseResult parsed)
    {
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

    /// <summary>The output folder, which is a new one of this name unless the user gave one.</summary>
    public string Open(ParseResult parsed, string name)
    {
        string path = parsed.GetValue(folder) ?? (job.Rank == 0 ? RunFolder.CreateFresh(DefaultParent, name) : name);
        terminal.Note($"Output folder: {path}");
        return path;
    }

    /// <summary>Trains, then saves and prints the result.</summary>
    public TResult Run<TResult>(ParseResult parsed, string path, Func<TResult> train, Action<Terminal, TResult> print)
    {
        TResult result;
        try
        {
            result = train();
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
        var sideFiles = new SideFiles(message => terminal.Note(message.ToString(FlagNames.Of)));
        sideFiles.Write(Path.Combine(path, RunFolder.ResultsFile), text);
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
