using System.CommandLine;
using Ntkmtl.Cli.Output;
using Ntkmtl.Distributed;
using Ntkmtl.Problems.Rooms;
using Ntkmtl.Training.Comparing;

namespace Ntkmtl.Cli.Commands;

internal static class DemoCommand
{
    private const string Title = "Synthetic rooms: segmentation, depth and surface normals from small rendered pictures.";

    private static readonly string[] Methods = ["ls", "ntkmtl", "ntkmtl-sr"];

    public static Command Create(Terminal terminal, MpiJob job, CancellationToken cancellation)
    {
        var command =
            new Command("demo", "Compare single-task training, ls and the NTK methods on synthetic rooms. It needs no data.");
        var seeds = Flags.Whole("--seeds", "How many seeds to run, counting up from --seed. [default: 1]", 1, 1000);
        var (training, run) = (new TrainingFlags(), new RunFlags(terminal, job, cancellation));
        run.All.Concat(training.All).Append(seeds).ToList().ForEach(command.Add);
        command.SetAction(parsed =>
        {
            run.Check(parsed);
            terminal.Note("Rendering synthetic rooms.");
            var source = new ProblemSource("demo", seed => new RoomsProblem(seed, new RoomsSize())) { Title = "Synthetic rooms" };
            return CompareCommand.Run(parsed, source, Methods, parsed.GetValue(seeds) ?? 1, training, run, Print);
        });
        return command;
    }

    private static void Print(Terminal terminal, ComparisonResult result)
    {
        terminal.Line(Title);
        ResultTables.Print(terminal, result);
        if (result.Seeds.Count == 1)
        {
            terminal.Line(
                "One short seed shows how the tool works, not which method is best. Add --seeds 3 for standard errors.");
        }
    }
}
