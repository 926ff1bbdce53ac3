using System.CommandLine;
using Ntkmtl.Cli.Output;
using Ntkmtl.Problems;
using Ntkmtl.Problems.Pictures;
using Ntkmtl.Problems.Tabular;
using Ntkmtl.Tables;

namespace Ntkmtl.Cli.Commands;

internal static class PredictCommand
{
    public static Command Create(Terminal terminal, CancellationToken cancellation)
    {
        var command = new Command("predict", "Print a trained model's answers for a table as CSV.");
        var probabilities = Flags.Switch("--probabilities", "Add a column with the probability of each class.");
        var keep = Flags.List("--keep", "ID,NAME", "Columns or patterns to copy into the answers, such as ids.");
        var flags = new StoredModelFlags("A table with the run's input columns, in any order; - for standard input.");
        var files = new PictureAnswerFlags();
        flags.AddTo(command, [probabilities, keep, .. files.All]);
        command.SetAction(parsed =>
        {
            TableOptions reading = flags.Reading(parsed) with { Keep = parsed.GetValue(keep) ?? [] };
            using StoredModel stored = flags.Open(parsed, terminal);
            var ofPictures = stored as StoredPictureModel;
            if (ofPictures?.Design.Targets.Any(target => target.HasPixels) != true)
            {
                files.RefuseWithoutPixels(parsed);
            }

            if (ofPictures is not null)
            {
                AnswerRequest request = files.Read(parsed, flags.Data(parsed), parsed.GetValue(probabilities), terminal);
                PicturePredictor predictor = PictureFlags.Predictor(ofPictures, terminal, cancellation);
                predictor.Write(flags.Data(parsed), reading, request, terminal.Output);
                return;
            }

            new TablePredictor((StoredTableModel)stored, terminal.Note)
                .Write(flags.Data(parsed), reading, parsed.GetValue(probabilities), terminal.Output, cancellation);
        });
        return command;
    }
}
