using Ntkmtl.Problems.Pictures;
using Ntkmtl.Problems.Pictures.Files;
using Ntkmtl.Problems.Pictures.Networks;
using Ntkmtl.Problems.Tabular;
using Ntkmtl.Training;
using SkiaSharp;

namespace Ntkmtl.Cli.Tests.Pictures;

/// <summary>Gives each test synthetic photos of one disc, red or blue, in several sizes.</summary>
public abstract class PictureTest : ToolTest
{
    protected const string AllTargets = "depth,colour,mask,radius";

    protected static (int Width, int Height) SizeOf(int row) => row % 2 == 0 ? (32, 24) : (44, 30);

    /// <summary>Writes a table of id, photo, mask, depth, colour and radius, in which some targets are missing.</summary>
    protected string Discs(int rows = 20, string name = "discs.csv")
    {
        var random = new RandomStream(5, Draw.Data);
        List<string> lines = ["id,photo,mask,depth,colour,radius"];
        for (int row = 0; row < rows; row++)
        {
            var (width, height) = SizeOf(row);
            double across = random.Between(0.3, 0.7), down = random.Between(0.3, 0.7);
            int radius = 20 + random.Next(15), kind = 1 + random.Next(2);
            int Class(int x, int y) =>
                100 * double.Hypot(((x + 0.5) / width) - across, ((y + 0.5) / height) - down) < radius ? kind : 0;
            SKColor[] colours = [SKColors.DarkGray, SKColors.Red, SKColors.Blue];
            string photo = Put($"photos/{row}.png", Drawn.Colour(width, height, (x, y) => colours[Class(x, y)]));
            string mask = Put($"masks/{row}.png", Drawn.Grey(width, height, (x, y) => y == 0 ? 255 : Class(x, y)));
            string depth = Put($"depths/{row}.png", Drawn.DeepGrey(width, height, (x, y) => Class(x, y) > 0 ? 2000 : 5000));
            string Unless(int every, string cell) => row % every == every - 1 ? "" : cell;
            lines.Add($"{row},{photo},{Unless(7, mask)},{Unless(8, depth)},{Unless(9, kind == 1 ? "red" : "blue")},{radius}");
        }

        return Write(name, lines);
    }

    /// <summary>Writes twelve photos of 8 × 6 pixels, each with the file that a function gives as its label.</summary>
    protected string Labelled(Func<int, byte[]> label)
    {
        string Line(int row) => $"{Put($"p{row}.png", Drawn.Grey(8, 6, (x, _) => row + x))},{Put($"l{row}.png", label(row))}";
        return Write("labelled.csv", ["photo,label", .. Enumerable.Range(0, 12).Select(Line)]);
    }

    protected string Put(string name, byte[] bytes)
    {
        Directory.CreateDirectory(Path.GetDirectoryName(PathOf(name))!);
        File.WriteAllBytes(PathOf(name), bytes);
        return name;
    }

    /// <summary>A command with a tiny network. An option that is given replaces its default.</summary>
    protected Outcome RunOn(string command, string table, params string[] options)
    {
        string[][] defaults =
        [
            ["--targets", AllTargets], ["--inputs", "photo"], ["--network", "small"], ["--epochs", "1"], ["--threads", "1"],
            ["--out", RunPath],
        ];
        return Run([command, table, .. defaults.Where(pair => !options.Contains(pair[0])).SelectMany(pair => pair), .. options]);
    }

    private protected static Raster Read(string path) => PictureFile.Decode(File.ReadAllBytes(path));

    private protected static PictureProblem Open(string table, string targets, PictureRequest? request = null)
    {
        request ??= new PictureRequest();
        request = request.Network == new NetworkRequest() ? request with { Network = new() { Width = 16, Depth = 2 } } : request;
        var data = TableData.Read(new TableRequest(table, targets.Split(',')) { Reading = new() { Inputs = ["photo"] } });
        return new PictureProblem(new PictureData(data, request, CancellationToken.None), seed: 0);
    }
}
