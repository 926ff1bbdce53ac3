using Microsoft.ML.OnnxRuntime;
using Ntkmtl.Cli.Tests.Pictures;
using Ntkmtl.Problems.Pictures.Files;
using SkiaSharp;

namespace Ntkmtl.Cli.Tests.Commands;

/// <summary>Runs the README's and the recipes' commands as they are written, with less training and a smaller ResNet.</summary>
public sealed class RecipeTests : PictureTest
{
    private static readonly string Tutorial = File.ReadAllText(Repository.File("docs/tutorial.md"));

    [Theory]
    [InlineData("fit")]
    [InlineData("compare")]
    public void The_README_s_command_for_a_table_writes_a_report(string command)
    {
        const string tool = "dotnet run --project Ntkmtl.Cli -c Release --";
        string line = File.ReadLines(Repository.File("README.md"))
            .Single(line => line.StartsWith($"{tool} {command} ", StringComparison.Ordinal));

        Follow([line.Replace(tool, "ntkmtl").Replace(" samples/", " $CHECKOUT/samples/")]);

        string folder = Assert.Single(Directory.GetDirectories(PathOf("runs")));
        Assert.Contains("style", File.ReadAllText(Path.Combine(folder, "report.html")));
    }

    [Fact]
    public void The_recipe_for_a_table_answers_every_row_and_exports()
    {
        Follow(Block("A table", "sh"));

        string[] answers = File.ReadAllLines(PathOf("answers.csv"));
        Assert.Equal("price,style", answers[0]);
        Assert.Equal(File.ReadLines(Repository.File("samples/synthetic-houses.csv")).Count(), answers.Length);
        using InferenceSession session = OnnxSessions.Open(PathOf("fitted.onnx"));
        Assert.Superset(new HashSet<string> { "price", "style" }, session.OutputNames.ToHashSet());
    }

    [Fact]
    public void The_recipe_for_photos_answers_with_a_mask_and_a_label()
    {
        const int photos = 20;
        Discs(photos);
        string[] shown = Block("Photos", "text");
        string Line(int row) => $"photos/{row}.png,masks/{row}.png,{(row % 2 == 0 ? "birch" : "oak")}";
        Write("trees.csv", [.. shown, .. Enumerable.Range(shown.Length, photos - shown.Length).Select(Line)]);
        Put("photos/1.jpg", Drawn.Colour(44, 30, (_, _) => SKColors.Red, SKEncodedImageFormat.Jpeg));
        Put("photos/2.jpg", Drawn.Colour(32, 24, (_, _) => SKColors.Blue, SKEncodedImageFormat.Jpeg));
        Write("new.csv", ["photo", "photos/0.png"]);

        Follow(Block("Photos", "sh"));

        string[][] answers = [.. File.ReadLines(PathOf("answers.csv")).Select(line => line.Split(','))];
        Assert.Equal(["mask", "species"], answers[0]);
        Assert.Equal(new PictureSize(SizeOf(0).Width, SizeOf(0).Height), Read(PathOf(answers[1][0])).Size);
        Assert.Contains(answers[1][1], new[] { "birch", "oak" });
    }

    private static string[] Block(string recipe, string language) =>
        Tutorial.Split($"\n### {recipe}\n")[1].Split($"```{language}\n")[1].Split("\n```")[0].Split('\n');

    private static string[] Shortened(string[] words) => words[0] switch
    {
        "fit" => [.. words, "--time-limit", "0.1"],
        "train" => [.. words, "--epochs", "1", "--depth", "2"],
        "compare" => [.. words, "--epochs", "1", "--seeds", "1"],
        _ => words,
    };

    private void Follow(string[] lines)
    {
        string before = Environment.CurrentDirectory;
        Environment.CurrentDirectory = PathOf("");
        try
        {
            Array.ForEach([.. lines.Where(line => line.StartsWith("ntkmtl ", StringComparison.Ordinal))], RunLine);
        }
        finally
        {
            Environment.CurrentDirectory = before;
        }
    }

    private static void RunLine(string line)
    {
        string[] sides = line.Split(" > ");
        string[] words = [.. sides[0].Split(' ')[1..].Select(word => word.Trim('"').Replace("$CHECKOUT", Repository.Root))];
        string output = Run(Shortened(words)).Succeeded().Output;
        if (sides is [_, var file])
        {
            File.WriteAllText(file, output);
        }
    }
}
