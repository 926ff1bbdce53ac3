using System.CommandLine;
using Ntkmtl.Cli.Output;
using Ntkmtl.Distributed;
using Ntkmtl.Training;
using Ntkmtl.Training.Comparing;
using Ntkmtl.Training.Reports;
using Ntkmtl.Training.Runs;

namespace Ntkmtl.Cli.Commands;

internal static class TrainCommand
{
    public static Command Create(Terminal terminal, MpiJob job, CancellationToken cancellation)
    {
        var command = new Command("train", "Train one model on all targets and report its test metrics.");
        var method = Flags.Text(
            "--method", "M", "A name from 'ntkmtl methods', or name:option=value,... [default: ntkmtl-sr; ntkmtl for SAC]");
        var weights = Flags.Text("--weights", "FILE", "Start from the weights in this safetensors file.");
        var data = new ProblemFlags(job, cancellation);
        var (training, run) = (new TrainingFlags(), new RunFlags(terminal, job, cancellation));
        data.AddTo(command, [method, .. training.All, .. run.All, weights]);
        command.SetAction(parsed =>
        {
            string? canonical = parsed.GetValue(method) is { } given ? MethodText.Canonical(given) : null;
            run.Check(parsed);
            ProblemSource source = data.Open(parsed, terminal);
            Problem problem = source.ForSeed(training.Seed(parsed));
            string text = parsed.GetValue(method) ?? problem.DefaultMethod;
            TrainingSettings settings = training.Read(parsed, problem.Defaults);
            problem.Check(text, settings);
            TrainResult result = run.Run(parsed, $"{source.Name}-{canonical ?? text}", problem, Train, ResultTables.Print);
            foreach (string note in result.Notes)
            {
                terminal.Note($"{text}: {note}");
            }

            foreach (TaskResult task in result.Tasks.Where(task => task.Metrics.Values.Any(double.IsNaN)))
            {
                terminal.Note($"warning: a metric of {task.Name} is undefined: its test rows have no labels, or only one class.");
            }

            TrainResult Train(string folder, RunContext context)
            {
                var request = new RunRequest(folder, text, settings) { InitialWeights = parsed.GetValue(weights) };
                RunRecord finished = Experiment.Train(problem, request, context);
                new Report(source.Name, folder, problem, context).Write(text, finished);
                return TrainResult.From(text, finished);
            }
        });
        return command;
    }
}
