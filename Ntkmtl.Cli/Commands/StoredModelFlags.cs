using System.CommandLine;
using Ntkmtl.Cli.Output;
using Ntkmtl.Problems;
using Ntkmtl.Problems.Pictures;
using Ntkmtl.Problems.Tabular;
using Ntkmtl.Tables;
using TorchSharp;

namespace Ntkmtl.Cli.Commands;

/// <summary>The arguments of the commands that run a stored model on a table.</summary>
internal sealed class StoredModelFlags(string dataHelp)
{
    private readonly Argument<string> folder = new("DIR") { Description = "The folder of a run, or its checkpoint.zip." };
    private readonly Argument<string> data = new("DATA") { Description = dataHelp };
    private readonly Option<string?> weights =
        Flags.Text("--weights", "FILE", "Use the weights in this safetensors file in place of the run's.");
    private readonly Option<int?> threads =
        Flags.Whole("--threads", "Threads for torch. [default: 1 for a small network, else all cores]", 1, 1024);
    private readonly PictureViewsFlag average = new();
    private readonly ReadingFlags reading = new();

    public void AddTo(Command command, params Option[] own)
    {
        command.Add(folder);
        command.Add(data);
        Array.ForEach([.. own, weights, threads, average.Option, .. reading.All], command.Add);
    }

    public string Data(ParseResult parsed) => parsed.GetRequiredValue(data);

    public TableOptions Reading(ParseResult parsed) => reading.Read(parsed);

    /// <summary>Opens the model, and sets the process up for its kind.</summary>
    public StoredModel Open(ParseResult parsed, Terminal terminal)
    {
        Augmentations views = average.Read(parsed);
        var stored = StoredModel.Open(parsed.GetRequiredValue(folder), parsed.GetValue(weights), terminal.Note);
        if ((parsed.GetValue(threads) ?? (stored as StoredTableModel)?.Design.Threads) is { } count)
        {
            torch.set_num_threads(count);
        }

        if (stored is not StoredPictureModel)
        {
            BenchmarkFlags.Refuse(parsed, [average.Option], "is for a model of pictures");
            return stored;
        }

        ProcessSettings.GuardConvolutions(stored.Model.Module);
        ProcessSettings.KeepFreedMemory();
        return stored with { Model = AveragedViews.Of(stored.Model, views) };
    }
}
