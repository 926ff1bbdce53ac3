using Ntkmtl.Cli.Tests.Problems;
using Ntkmtl.Problems.Pictures.Files;
using Ntkmtl.Training.Reports.Drawing;
using SkiaSharp;

namespace Ntkmtl.Cli.Tests.Pictures;

/// <summary>Files that could pass for something else, and what keeps that from being silent.</summary>
public sealed class MisreadLabelTests : PictureTest
{
    private static readonly SKColor[] Palette = [SKColors.Black, SKColors.Red, SKColors.Lime];

    [Theory]
    [InlineData("a stray pixel")]
    [InlineData("two conventions")]
    public void White_that_may_be_a_class_draws_a_warning(string fault)
    {
        string table = Labelled(row => Drawn.Grey(8, 6, (x, y) => (fault, row) switch
        {
            ("a stray pixel", 3) when x + y == 0 => 2,
            ("two conventions", > 3) => x / 4,
            _ => 255 * (x / 4),
        }));

        Assert.Contains("--unknown label=none", TrainOn(table).Succeeded().Error);
    }

    [Fact]
    public void One_JPEG_among_masks_of_indices_is_refused_by_its_name()
    {
        static byte Level(int x) => (byte)(x < 6 ? x / 2 : 255);
        string table = Labelled(row => row == 5
            ? Drawn.Colour(8, 6, (x, _) => new SKColor(Level(x), Level(x), Level(x)), SKEncodedImageFormat.Jpeg)
            : Drawn.Grey(8, 6, (x, _) => Level(x)));

        TrainOn(table).Refused("l5.png", "JPEG");
    }

    [Fact]
    public void A_later_palette_in_another_order_gives_the_same_figures()
    {
        string table = Labelled(_ => Drawn.Indexed(8, 6, Palette, (x, _) => x / 3));
        TrainOn(table).Succeeded();
        string expected = Run("evaluate", RunPath, table, "--json").Succeeded().Output;

        Outcome reordered = Evaluate(_ => Drawn.Indexed(8, 6, [.. Palette.Reverse()], (x, _) => 2 - (x / 3)));
        Outcome recoloured = Evaluate(_ => Drawn.Indexed(8, 6, [SKColors.Gold, SKColors.Pink, SKColors.Teal], (x, _) => x / 3));

        Assert.Equal((expected, ""), (reordered.Output, reordered.Error));
        Assert.Contains("other colours", recoloured.Error);
    }

    [Fact]
    public void Later_masks_of_indices_do_not_pass_for_black_and_white()
    {
        TrainOn(Labelled(_ => Drawn.Colour(8, 6, (x, _) => x < 4 ? SKColors.Black : SKColors.White, SKEncodedImageFormat.Jpeg)))
            .Succeeded();

        Assert.Contains("other colours", Evaluate(_ => Drawn.Grey(8, 6, (x, _) => x / 4)).Error);
        Assert.Empty(Evaluate(_ => Drawn.Grey(8, 6, (x, _) => 255 * (x / 4))).Error);
    }

    [Theory]
    [InlineData(-9999)]
    [InlineData(65535)]
    public void A_code_for_no_data_in_a_map_draws_a_warning_whose_advice_works(int code)
    {
        float[] depths = Drawn.Pixels(8, 6, (x, y) => x + y == 0 ? code : 1.5f + x);
        string table = Labelled(_ => SampleImages.Npy("<f4", "(6, 8)", depths));

        Assert.Contains($"--unknown label={code}.", TrainOn(table).Succeeded().Error);
        Assert.Contains("from 1.5 to 8.5", TrainOn(table, "--unknown", $"label={code}", "--overwrite").Succeeded().Error);
    }

    [Fact]
    public void A_code_for_no_data_in_a_photo_leaves_the_others_their_levels()
    {
        string table = Labelled(_ => Drawn.Grey(8, 6, (x, _) => x / 4));
        for (int row = 0; row < 12; row++)
        {
            Put($"p{row}.png", SampleImages.Npy("<f4", "(6, 8)", Drawn.Pixels(8, 6, (x, y) => x + y == 0 ? -9999 : x / 8f)));
        }

        Assert.Contains("0 is black and 0.875 is white", TrainOn(table).Succeeded().Error);
    }

    [Fact]
    public void The_transparent_value_of_a_16_bit_PNG_is_unknown()
    {
        const int afterHeader = 33;
        byte[] png = Drawn.DeepGrey(2, 1, (x, _) => x == 0 ? 1060 : 65535);
        byte[] key = [.. PngWriter.Chunk("tRNS"u8, [255, 255])];

        Raster read = PictureFile.Decode([.. png[..afterHeader], .. key, .. png[afterHeader..]]);

        Assert.Equal([1060, float.NaN], read.Pixels.Select(Raster.ValueOf));
    }

    [Fact]
    public void Predictions_never_replace_true_masks()
    {
        string table = Labelled(_ => Drawn.Grey(8, 6, (x, _) => x / 4));
        TrainOn(table).Succeeded();
        string truth = PathOf(Put("set/label/p0.png", [1, 2, 3]));

        Run("predict", RunPath, table, "--out", PathOf("set"), "--overwrite").Refused("p0.png", "other files than predictions");

        Assert.Equal([1, 2, 3], File.ReadAllBytes(truth));
    }

    private Outcome TrainOn(string table, params string[] options) => RunOn("train", table, ["--targets", "label", .. options]);

    private Outcome Evaluate(Func<int, byte[]> label) => Run("evaluate", RunPath, Labelled(label), "--json").Succeeded();
}
