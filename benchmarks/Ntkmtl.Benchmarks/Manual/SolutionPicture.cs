using Ntkmtl.Benchmarks.Suite;
using Ntkmtl.Problems.Physics;
using Ntkmtl.Training;
using Ntkmtl.Training.Reports.Drawing;
using static TorchSharp.torch;

namespace Ntkmtl.Benchmarks.Manual;

/// <summary>Draws the README's picture: an equation's solution beside those of two methods, each on its median seed.</summary>
internal static class SolutionPicture
{
    private const string Equation = "klein-gordon", Balanced = "ntkmtl-log";
    private const int Side = 200, Gap = 24, Top = 30, Height = Top + Side + 30;

    /// <param name="suiteFolder">Holds the suite's runs. Those that are missing are made.</param>
    /// <param name="output">The SVG file.</param>
    public static int Run(string suiteFolder, string output)
    {
        set_num_threads(1);
        SuiteProblem problem = SuiteProblem.All.Single(each => each.Name == Equation);
        var trainer = new SuiteTrainer(problem, data: "", new SuiteStore(suiteFolder));
        Solved plain = Solve(trainer, MethodText.PlainSum), balanced = Solve(trainer, Balanced);

        ExampleCell[] pictures =
            SolutionFigure.Instance.Draw([(MethodText.PlainSum, plain.Sample), (Balanced, balanced.Sample)])[0].Rows[0];
        (string Title, string Caption)[] labels =
        [
            ("The exact solution", "of a wave equation"),
            ("Three losses, summed", plain.Caption),
            ("The same, balanced", balanced.Caption),
        ];
        int width = (labels.Length * (Side + Gap)) + Gap;
        IEnumerable<Markup> panels = labels.Select((label, i) => Panel((Picture)pictures[i], label.Title, label.Caption, i));
        File.WriteAllText(output, Markup.Of($"""
            <svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width} {Height}" width="{width}" height="{Height}"
              font-family="sans-serif" font-size="14" fill="#1f2328" text-anchor="middle" role="img">
            <title>One network, trained on the sum of its losses and with the losses balanced</title>
            <rect width="100%" height="100%" fill="white"/>
            {panels}
            </svg>

            """).ToString());
        return 0;
    }

    private static Solved Solve(SuiteTrainer trainer, string method)
    {
        SuiteRun best = RateGrid.Search(trainer, method).Best;
        nn.Module? network = null;
        double[] sample = [];
        var context = new RunContext
        {
            PrepareNetwork = made => network = made,
            EpochEnded = _ => sample = SolutionFigure.Instance.Sample(network!),
        };
        int seed = trainer.Problem.ScoredSeeds(SuiteRequest.AllSeeds)
            .OrderBy(each => trainer.Result(best with { Seed = each }).Validation.Badness())
            .ElementAt(SuiteRequest.AllSeeds / 2);
        var request = new RunRequest(Folder: null, method, trainer.Problem.Settings(best.Rate, seed));
        double error = TrainingRun.Train(trainer.Loaded, request, context).Test![0][0];
        return new Solved(sample, FormattableString.Invariant($"{method}: {100 * error:0.0}% off"));
    }

    private static Markup Panel(Picture picture, string title, string caption, int place)
    {
        int left = Gap + (place * (Side + Gap)), middle = left + (Side / 2);
        return $"""
            <text x="{middle}" y="{Top - 10}" font-weight="bold">{title}</text>
            <image x="{left}" y="{Top}" width="{Side}" height="{Side}" href="{picture.DataUri()}"/>
            <rect x="{left}" y="{Top}" width="{Side}" height="{Side}" fill="none" stroke="#d8dee4"/>
            <text x="{middle}" y="{Top + Side + 20}">{caption}</text>
            """;
    }

    private sealed record Solved(double[] Sample, string Caption);
}
