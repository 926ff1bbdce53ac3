using System.CommandLine;
using Ntkmtl.Cli.Output;
using Ntkmtl.Problems;
using Ntkmtl.Problems.Pictures;
using Ntkmtl.Problems.Tabular;
using Ntkmtl.Training.Comparing;
using Ntkmtl.Training.Runs;

namespace Ntkmtl.Cli.Commands;

internal static class EvaluateCommand
{
    public static Command Create(Terminal terminal, CancellationToken cancellation)
    {
        var command = new Command("evaluate", "Measure a trained model on a table whose targets are known.");
        var json = Flags.Switch("--json", "Print the results as JSON.");
        var flags = new StoredModelFlags("A table with the run's input and target columns; - for standard input.");
        flags.AddTo(command, json);
        command.SetAction(parsed =>
        {
            EvaluationResult result = Evaluate(parsed);
            if (parsed.GetValue(json))
            {
                terminal.Output.Write(Json.Text(result) + "\n");
                return;
            }

            terminal.Line($"Metrics on {result.Rows} rows:");
            ResultTables.Print(terminal, result.Tasks);
        });
        return command;

        EvaluationResult Evaluate(ParseResult parsed)
        {
            using StoredModel stored = flags.Open(parsed, terminal);
            if (stored is StoredPictureModel ofPictures)
            {
                PicturePredictor predictor = PictureFlags.Predictor(ofPictures, terminal, cancellation);
                return predictor.Evaluate(flags.Data(parsed), flags.Reading(parsed));
            }

            return new TablePredictor((StoredTableModel)stored, terminal.Note)
                .Evaluate(flags.Data(parsed), flags.Reading(parsed), cancellation);
        }
    }
}
