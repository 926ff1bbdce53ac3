using System.CommandLine;
using Ntkmtl.Cli.Output;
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

    /// <summary>Null if the run was not on pictures.</summary>
    public StoredPictureModel? OpenPictures(ParseResult parsed, Terminal terminal)
    {
        Augmentations views = average.Read(parsed);
        var stored = StoredPictureModel.Open(parsed.GetRequiredValue(folder), parsed.GetValue(weights), terminal.Note);
        if (stored is null)
        {
            BenchmarkFlags.Refuse(parsed, [average.Option], "is for a model of pictures");
            return null;
        }

        ProcessSettings.GuardConvolutions(stored.Model.Module);
        ProcessSettings.KeepFreedMemory();
        if (parsed.GetValue(threads) is { } count)
        {
            torch.set_num_threads(count);
        }

        return stored with { Model = AveragedViews.Of(stored.Model, views) };
    }

    public StoredTableModel Open(ParseResult parsed, Terminal terminal)
    {
        var stored = StoredTableModel.Open(parsed.GetRequiredValue(folder), parsed.GetValue(weights), terminal.Note);
        if ((parsed.GetValue(threads) ?? stored.Design.Threads) is { } count)
        {
            torch.set_num_threads(count);
        }

        return stored;
    }
}
