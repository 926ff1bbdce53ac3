using System.CommandLine;
using Ntkmtl.Cli.Output;
using Ntkmtl.Problems.Pictures;
using Ntkmtl.Training;
using Ntkmtl.Training.Runs;

namespace Ntkmtl.Cli.Commands;

/// <summary>The options that say where predicted masks and maps go.</summary>
internal sealed class PictureAnswerFlags
{
    private const string DefaultParent = "predictions";

    private readonly Option<string?> folder =
        Flags.Text("--out", "DIR", $"The folder for masks and maps. [default: a new one under {DefaultParent}/]");
    private readonly Option<bool> overwrite = Flags.Switch("--overwrite", "Replace masks and maps that the folder holds.");

    public IEnumerable<Option> All => [folder, overwrite];

    public AnswerRequest Read(ParseResult parsed, string data, bool probabilities, Terminal terminal)
    {
        string Folder()
        {
            string path = parsed.GetValue(folder) ?? RunFolder.CreateFresh(DefaultParent, Path.GetFileName(data).Split('.')[0]);
            terminal.Note($"Output folder: {path}");
            return path;
        }

        return new AnswerRequest(probabilities, Folder, parsed.GetValue(overwrite));
    }

    public void RefuseWithoutPixels(ParseResult parsed)
    {
        if (parsed.GetValue(folder) is not null || parsed.GetValue(overwrite))
        {
            throw new InputException(
                "--out and --overwrite are for a model of masks or maps. Other answers go to standard output.");
        }
    }
}
