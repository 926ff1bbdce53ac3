using System.CommandLine;
using Ntkmtl.Cli.Output;
using Ntkmtl.Problems;
using Ntkmtl.Problems.Export;
using Ntkmtl.Problems.Pictures;
using Ntkmtl.Problems.Tabular;
using Ntkmtl.Tables;
using Ntkmtl.Training;

namespace Ntkmtl.Cli.Commands;

internal static class ExportCommand
{
    public static Command Create(Terminal terminal)
    {
        var folder = new Argument<string>("DIR") { Description = "The folder of a run, or its checkpoint.zip." };
        var file = new Argument<string>("FILE.onnx") { Description = "The file to write or replace." };
        var command = new Command("export", "Write a trained model, with its preprocessing, as an ONNX file.") { folder, file };
        command.SetAction(parsed =>
        {
            // A slip of the arguments must not replace a table or a checkpoint.
            string path = parsed.GetRequiredValue(file);
            if (!path.EndsWith(".onnx", StringComparison.OrdinalIgnoreCase))
            {
                throw new InputException($"The file to write must end in .onnx, and {Names.Quote(path)} does not.");
            }

            ExportedFile exported = Save(parsed.GetRequiredValue(folder), path, terminal);
            terminal.Line($"Wrote {path} ({Math.Ceiling(new FileInfo(path).Length / 1000.0):N0} kB).");
            terminal.Line($"Inputs: {string.Join(", ", exported.Inputs)}");
            terminal.Line($"Outputs: {string.Join(", ", exported.Outputs)}");
        });
        return command;
    }

    private static ExportedFile Save(string folder, string path, Terminal terminal)
    {
        using var stored = StoredModel.Open(folder, weights: null, terminal.Note);
        if (stored is StoredPictureModel ofPictures)
        {
            ProcessSettings.GuardConvolutions(ofPictures.Model.Module);
            return PictureExport.Save(ofPictures, path, terminal.Note);
        }

        return TableExport.Save((StoredTableModel)stored, path, terminal.Note);
    }
}
