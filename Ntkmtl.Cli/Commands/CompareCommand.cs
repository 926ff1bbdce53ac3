using System.CommandLine;
using Ntkmtl.Cli.Output;
using Ntkmtl.Distributed;
using Ntkmtl.Training;
using Ntkmtl.Training.Comparing;
using Ntkmtl.Training.Reports;
using Ntkmtl.Training.Runs;

namespace Ntkmtl.Cli.Commands;

internal static class CompareCommand
{
    private const int DefaultSeeds = 3;

    private enum Baseline
    {
        Train,
        Paper,
    }

    public static Command Create(Terminal terminal, MpiJob job, CancellationToken cancellation)
    {
        var command = new Command("compare", "Train several methods and single-task baselines, and rank the methods.");
        var methods = new Option<string[]>("--methods")
        {
            Description = "The methods, with spaces between them.",
            HelpName = "M1 M2 ...",
            Required = true,
            AllowMultipleArgumentsPerToken = true,
        };
        var seeds = Flags.Whole("--seeds", $"How many seeds to run, counting up from --seed. [default: {DefaultSeeds}]", 1, 1000);
        var baseline = Flags.Choice<Baseline>(
            "--baseline", "Train the single-task models, or take the paper's row for a full benchmark. [default: train]");
        var data = new ProblemFlags(job, cancellation);
        var (training, run) = (new TrainingFlags(), new RunFlags(terminal, job, cancellation));
        data.AddTo(command, [methods, seeds, baseline, .. training.All, .. run.All]);
        command.SetAction(parsed =>
        {
            // Commas separate a method's options, but between plain names they can only mean a list.
            string[] texts =
                [.. parsed.GetRequiredValue(methods).SelectMany(text => text.Contains(':') ? [text] : text.Split(','))];
            Experiment.RequireDistinct(texts);
            run.Check(parsed);
            ProblemSource source = data.Open(parsed, terminal);
            bool paperRow = parsed.GetValue(baseline) == Baseline.Paper;
            source = source with { Name = source.Name + "-compare", Title = source.Name, TakesPaperRow = paperRow };
            return Run(parsed, source, texts, parsed.GetValue(seeds) ?? DefaultSeeds, training, run, ResultTables.Print);
        });
        return command;
    }

    /// <summary>Compares, prints, and gives the exit code.</summary>
    public static int Run(
        ParseResult parsed,
        ProblemSource source,
        string[] methods,
        int seeds,
        TrainingFlags training,
        RunFlags run,
        Action<Terminal, ComparisonResult> print)
    {
        Problem first = source.ForSeed(training.Seed(parsed));
        TrainingSettings settings = training.Read(parsed, first.Defaults);
        Array.ForEach(methods, method => first.Check(method, settings));
        double[][]? published = source.TakesPaperRow ? first.PublishedBaseline(settings) : null;
        ComparisonResult result = run.Run(parsed, source.Name, first, Compare, print);
        NoteWhatTablesLeaveOut(run.Terminal, result);
        return result.Failed.Count == 0 ? 0 : CommandLine.Failed;

        Problem ForSeed(long seed) => seed == settings.Seed ? first : source.ForSeed(seed);

        ComparisonResult Compare(string folder, RunContext context)
        {
            ComparisonRuns runs = Experiment.Compare(ForSeed, methods, seeds, settings, folder, context, published);
            new Report(source.Title ?? source.Name, folder, first, context).Write(runs);
            return runs.Summarize();
        }
    }

    private static void NoteWhatTablesLeaveOut(Terminal terminal, ComparisonResult result)
    {
        foreach (MethodResult method in result.Results)
        {
            method.Notes.ToList().ForEach(note => terminal.Note($"{method.Method}: {note}"));
        }

        foreach (TaskResult task in result.SingleTask?.Tasks ?? [])
        {
            foreach (var (metric, _) in task.Metrics.Where(metric => metric.Value is 0 or double.NaN))
            {
                terminal.Note($"warning: Δm% leaves out {task.Name} {metric}, because its single-task value is 0 or undefined.");
            }
        }

        foreach (FailedRun run in result.Failed)
        {
            terminal.Note($"error: {run.Method} diverged on seed {run.Seed} and is left out. {run.Error}");
        }
    }
}
