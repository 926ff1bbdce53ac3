using System.CommandLine;
using Ntkmtl.Cli.Output;
using Ntkmtl.Problems.Tabular;

namespace Ntkmtl.Cli.Commands;

internal static class PredictCommand
{
    public static Command Create(Terminal terminal, CancellationToken cancellation)
    {
        var folder = new Argument<string>("DIR") { Description = "The folder of a run, or its checkpoint.zip." };
        var data = new Argument<string>("DATA")
        {
            Description = "A table with the run's input columns, in any order; - for standard input.",
        };
        var probabilities = Flags.Switch("--probabilities", "Add a column with the probability of each class.");
        var weights = Flags.Text("--weights", "FILE", "Use the weights in this safetensors file in place of the run's.");
        var reading = new ReadingFlags();
        var command = new Command("predict", "Print a trained model's answers for a table as CSV.")
        {
            folder, data, probabilities, weights,
        };
        reading.All.ToList().ForEach(command.Add);
        command.SetAction(parsed =>
        {
            using var predictor = new TablePredictor(parsed.GetRequiredValue(folder), parsed.GetValue(weights), terminal.Note);
            string path = parsed.GetRequiredValue(data);
            predictor.Write(path, reading.Read(parsed), parsed.GetValue(probabilities), terminal.Output, cancellation);
        });
        return command;
    }
}
