using System.CommandLine;
using Ntkmtl.Cli.Output;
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
        flags.AddTo(command, probabilities, keep);
        command.SetAction(parsed =>
        {
            using StoredTableModel stored = flags.Open(parsed, terminal);
            TableOptions reading = flags.Reading(parsed) with { Keep = parsed.GetValue(keep) ?? [] };
            new TablePredictor(stored, terminal.Note)
                .Write(flags.Data(parsed), reading, parsed.GetValue(probabilities), terminal.Output, cancellation);
        });
        return command;
    }
}
