using System.Text.Json.Nodes;
using Microsoft.ML.OnnxRuntime;
using Microsoft.ML.OnnxRuntime.Tensors;
using Ntkmtl.Cli.Tests.Pictures;
using Ntkmtl.Onnx.Graph;
using Ntkmtl.Problems.Export;
using Ntkmtl.Problems.Pictures.Files;
using SkiaSharp;

namespace Ntkmtl.Cli.Tests.Export;

public sealed class PictureExportTests : ExportToolTest
{
    private const string Leaves = "leaves/outlined.csv";

    /// <summary>About that of the synthetic depths.</summary>
    private const double DepthDeviation = 500;

    // A stretched level that lies halfway between two whole ones may round either way.
    private const double ToleranceIfStretched = 1e-3;

    private static readonly SKColor[] Paints = [SKColors.Black, SKColors.Lime, new(200, 30, 90)];

    private readonly HashSet<long> classesSeen = [];

    [Fact]
    public void The_file_answers_as_predict_does_for_photos_of_any_size()
    {
        TrainOnScenes("--width", "8", "--depth", "2", "--epochs", "8", "--batch-size", "4", "--learning-rate", "0.01");

        AssertPictures(Scenes("unstretched", 4, 36, 34), hasPixels: true);
        Tolerance = ToleranceIfStretched;
        foreach (var (width, height) in new[] { (72, 68), (100, 51), (21, 45) })
        {
            AssertPictures(Scenes($"later{width}", 4, width, height), hasPixels: true);
        }

        Assert.Superset(new HashSet<long> { 7, 14, 0x00ff00, 0xc81e5a }, classesSeen);
    }

    [Theory]
    [InlineData("--network", "resnet", "--pretrained", "none", "--inputs", "photo,back", "--targets", "kind,size")]
    [InlineData("--network", "mtan", "--width", "4")]
    public void The_other_networks_answer_as_predict_does(params string[] options)
    {
        TrainOnScenes(options);

        AssertPictures(Scenes("later", 4, 36, 34), hasPixels: !options.Contains("--targets"));
    }

    [Theory, InlineData(36, 34), InlineData(72, 68), InlineData(21, 45), InlineData(7, 5), InlineData(500, 333)]
    public void Stretched_levels_are_those_of_training_but_for_a_few_that_round_the_other_way(int width, int height)
    {
        var size = new PictureSize(36, 34);
        var random = new Random(1);
        uint[] pixels = [.. Enumerable.Range(0, width * height).Select(_ => Rgba.Of(random.Next(256), 0, 0))];
        byte[] expected = Resampling.Photo(new Raster(new(width, height), PixelKind.Colour, pixels), size, GreyRange.OfBytes);

        var photo = new Port("photo", Node.Input(), ElementType.Byte, [1, height, width, 1]);
        var levels = new Port("levels", PictureExport.Stretched(photo.Node, size), ElementType.Float, [1, 1, 34, 36]);
        new OnnxFile("stretch", [photo], [levels]).Save(OnnxPath);
        using InferenceSession session = OnnxSessions.Open(OnnxPath);
        var reds = new DenseTensor<byte>(Array.ConvertAll(pixels, Rgba.Red), [1, height, width, 1]);
        using var results = session.Run([NamedOnnxValue.CreateFromTensor("photo", reds)]);

        float[] errors = [.. results[0].AsEnumerable<float>().Select((level, pixel) => Math.Abs(level - expected[3 * pixel]))];
        Assert.InRange(errors.Max(), 0, 1);
        Assert.InRange(errors.Average(), 0, 0.01);
    }

    [Fact]
    public void The_metadata_gives_the_networks_size_and_each_kind_of_target()
    {
        using InferenceSession session = Export(Repository.File("tests/Ntkmtl.Cli.Tests/Fixtures/format-1-pictures"));

        JsonNode photo = Metadata(session, "columns")[0]!;
        Assert.Equal(("photo", "picture"), ((string?)photo["name"], (string?)photo["kind"]));
        Assert.Equal([-1, -1, -1, 3], session.InputMetadata["photo"].Dimensions);
        Assert.Equal(typeof(byte), session.InputMetadata["photo"].ElementType);
        Assert.Equal([(int)photo["height"]!, (int)photo["width"]!], session.OutputMetadata["mask_probabilities"].Dimensions[2..]);
        Assert.Equal(["map", "category", "mask", "number"], Metadata(session, "tasks").Select(task => (string?)task!["kind"]));
    }

    [RealDataFact(Leaves)]
    public void The_leaf_model_answers_as_predict_does()
    {
        string folder = Path.GetDirectoryName(Path.GetFullPath(Repository.Data(Leaves)))!;
        string[][] rows = Cells(Repository.Data(Leaves));
        string Line(string[] row) => string.Join(',', row.Select(cell => cell.Contains('/') ? Path.Combine(folder, cell) : cell));
        string Table(string name, IEnumerable<string[]> some) => Write(name, some.Prepend(rows[0]).Select(Line));
        Run(
            "train", Table("leaves.csv", rows.Skip(1).Where((_, row) => row % 16 == 0)), "--inputs", "photo",
            "--targets", "mask,predominant_stress,severity", "--kind", "predominant_stress=classes,severity=classes",
            "--image-size", "128x64", "--epochs", "2", "--batch-size", "4", "--threads", "1", "--out", RunPath).Succeeded();

        Tolerance = ToleranceIfStretched;
        AssertPictures(Table("later.csv", rows[2..8]), hasPixels: true);
        Assert.True(classesSeen.Count > 1);
    }

    private protected override void AssertTask(
        JsonNode task, Dictionary<string, object> outputs, string[][] rows, string[][] predicted)
    {
        var (name, kind) = ((string)task["name"]!, (string)task["kind"]!);
        if (kind is not ("mask" or "map"))
        {
            base.AssertTask(task, outputs, rows, predicted);
            return;
        }

        double[] expected = [.. Column(predicted, name).SelectMany(Pixels)];
        if (kind == "map")
        {
            // The picture holds whole numbers. One pixel feels a level that rounds the other way more than a mean does.
            double share = Tolerance == ToleranceIfStretched ? 10 * Tolerance : Tolerance;
            AssertClose(expected, [.. (Tensor<float>)outputs[name]], 0.5 + (share * DepthDeviation));
            return;
        }

        // Where two classes tie to within rounding, either may win.
        long[] actual = [.. (Tensor<long>)outputs[name]];
        Assert.Equal(expected.Length, actual.Length);
        int others = expected.Zip(actual).Count(pair => pair.First != pair.Second);
        classesSeen.UnionWith(actual);
        Assert.InRange(others, 0, Math.Ceiling(Tolerance * actual.Length));
    }

    private static IEnumerable<double> Pixels(string path)
    {
        Raster raster = PictureFile.Decode(File.ReadAllBytes(path));
        return raster.Pixels.Select(pixel => raster.Kind switch
        {
            PixelKind.Value => Raster.ValueOf(pixel),
            PixelKind.Index => pixel,
            _ => (double)((Rgba.Red(pixel) << 16) | (Rgba.Green(pixel) << 8) | Rgba.Blue(pixel)),
        });
    }

    /// <summary>An option that is given replaces its default.</summary>
    private void TrainOnScenes(params string[] options)
    {
        string[][] defaults =
        [
            ["--targets", "depth,kind,mask,size,paint", "--kind", "mask=mask,paint=mask,depth=map"],
            ["--inputs", "photo,town,age"], ["--image-size", "36x34"], ["--epochs", "1"], ["--threads", "1"], ["--out", RunPath],
        ];
        IEnumerable<string> others = defaults.Where(group => !options.Contains(group[0])).SelectMany(group => group);
        Run(["train", Scenes("training", 16, 30, 22), .. others, .. options]).Succeeded();
    }

    private void AssertPictures(string table, bool hasPixels)
    {
        NamedOnnxValue? Photos(string column, string[] paths)
        {
            if (column is not ("photo" or "back"))
            {
                return null;
            }

            SKBitmap[] photos = [.. paths.Select(path => SKBitmap.Decode(PathOf(path)))];
            byte[] levels = [.. photos.SelectMany(photo => photo.Pixels).SelectMany(p => new[] { p.Red, p.Green, p.Blue })];
            int[] shape = [photos.Length, photos[0].Height, photos[0].Width, 3];
            Array.ForEach(photos, photo => photo.Dispose());
            return NamedOnnxValue.CreateFromTensor(column, new DenseTensor<byte>(levels, shape));
        }

        AssertAnswersAsPredict(RunPath, table, Photos, hasPixels ? ["--out", table + "-answers"] : []);
    }

    /// <summary>Synthetic pictures of noise. Later ones have a gap in each column, and a town that training never saw.</summary>
    private string Scenes(string name, int rows, int width, int height)
    {
        var random = new Random(width);
        string Put(string file, byte[] bytes)
        {
            File.WriteAllBytes(PathOf($"{name}-{file}.png"), bytes);
            return $"{name}-{file}.png";
        }

        SKColor Noise(int x, int y) => new((byte)random.Next(256), (byte)(255 * x / width), (byte)(255 * y / height));
        string[] towns = ["Aston", "", "Brook", name];
        string Line(int row) => string.Join(
            ',',
            Put($"photo{row}", Drawn.Colour(width, height, Noise)),
            Put($"back{row}", Drawn.Colour(width, height, Noise)),
            Put($"mask{row}", Drawn.Grey(width, height, (x, _) => 7 * (3 * x / width))),
            Put($"paint{row}", Drawn.Colour(width, height, (_, y) => Paints[3 * y / height])),
            Put($"depth{row}", Drawn.DeepGrey(width, height, (x, y) => 30_000 + (50 * x) + y)),
            towns[row % 4],
            row == 2 ? "" : $"{random.Next(80)}",
            row % 2 == 0 ? "old" : "new",
            $"{random.Next(1000)}");
        string header = "photo,back,mask,paint,depth,town,age,kind,size";
        return Write($"{name}.csv", [header, .. Enumerable.Range(0, rows).Select(Line)]);
    }
}
