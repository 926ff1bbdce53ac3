using System.CommandLine;
using System.Diagnostics;
using Ntkmtl.Cli.Output;
using Ntkmtl.Distributed;
using Ntkmtl.Problems.Fitting;
using Ntkmtl.Problems.Tabular;
using Ntkmtl.Training;
using TorchSharp;

namespace Ntkmtl.Cli.Commands;

internal static class FitCommand
{
    private const double LongestLimit = 1e6;

    public static Command Create(Terminal terminal, MpiJob job, CancellationToken cancellation)
    {
        var path = new Argument<string>("DATA") { Description = "A table (CSV, ARFF, Parquet, xlsx); - for standard input." };
        var timeLimit = Flags.Positive(
            "--time-limit", "Stop by then. A longer limit trains more. [default: 120 for up to 50,000 rows of 100 columns]");
        timeLimit.HelpName = "SECONDS";
        var seed = Flags.Whole("--seed", "Draws the folds, the weights and the batches. [default: 0]", 0, long.MaxValue / 2);
        var threads = Flags.Whole("--threads", "The networks to train at once. [default: all cores]", 1, 1024);
        var (columns, output, reading) = (new ColumnFlags(), new OutputFlags(terminal, job), new ReadingFlags());
        var command = new Command("fit", "Find the best model of a table within a time limit.") { path };
        Array.ForEach([columns.Targets, timeLimit, .. output.All, seed, threads, .. columns.Others, .. reading.All], command.Add);
        command.SetAction(parsed =>
        {
            long started = Stopwatch.GetTimestamp();
            if (job.RankCount > 1)
            {
                throw new InputException("fit trains its networks side by side in one process. Run it without mpiexec.");
            }

            var existing = output.Check(parsed);
            TableRequest request = columns.ReadWithTargets(parsed, parsed.GetRequiredValue(path), reading);
            long ownSeed = parsed.GetValue(seed) ?? 0;
            ProcessSettings.KeepFreedMemory();
            torch.set_num_threads(1);
            using FitData data = Read(request, ownSeed, terminal);
            var plan = new FitPlan(data);
            TimeSpan limit = parsed.GetValue(timeLimit) is { } given
                ? TimeSpan.FromSeconds(Math.Min(given, LongestLimit))
                : plan.UsualLimit;
            var progress = new FitDisplay(terminal, TimeProvider.System, started, limit);
            string folder = output.Open(parsed, $"{request.Name}-fit");
            var context = new FitContext(folder, request.Name, ownSeed)
            {
                TimeLimit = limit,
                Started = started,
                Workers = parsed.GetValue(threads) ?? Environment.ProcessorCount,
                Existing = existing,
                Note = progress.Note,
                Progress = progress.Advance,
                Cancellation = cancellation,
            };
            if (!output.Run(parsed, folder, () => FitRun.Run(data, plan, context), ResultTables.Print).Finished)
            {
                terminal.Note("warning: the time limit cut the fit short, and this is the best model so far. " +
                    $"To finish it, repeat the command with --out {folder} --resume.");
            }
        });
        return command;
    }

    private static FitData Read(TableRequest request, long seed, Terminal terminal)
    {
        var table = TableData.Read(request);
        if (table.Photos.Count > 0)
        {
            throw new InputException(
                $"{request.Path}: fit takes no pictures. Use 'ntkmtl train', or leave their columns out with --ignore.");
        }

        var data = new FitData(table, TableSplit.RowsAsAsked(table, seed), seed);
        table.Notes().ToList().ForEach(terminal.Note);
        data.Notes().ToList().ForEach(terminal.Note);
        return data;
    }
}
