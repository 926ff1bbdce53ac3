using Ntkmtl.Cli.Tests.Problems;
using Ntkmtl.Problems.Pictures;
using Ntkmtl.Problems.Pictures.Files;
using Ntkmtl.Problems.Pictures.Labels;
using Ntkmtl.Training;
using Ntkmtl.Training.Metrics;
using SkiaSharp;
using static TorchSharp.torch;

namespace Ntkmtl.Cli.Tests.Pictures;

public sealed class LabelTests : PictureTest
{
    private static readonly SKColor[] Palette = [SKColors.Black, SKColors.Red, SKColors.Lime];
    private static readonly PictureSize Own = new(8, 6);

    /// <summary>Masks of four stripes, with the classes that they have and the class of each stripe.</summary>
    private static readonly Dictionary<string, (Func<int, byte[]> File, string Names, int[] Stripes)> Masks = new()
    {
        ["indices"] = (_ => Drawn.Grey(8, 6, Stripes(0, 7, 3, 255)), "0 3 7", [0, 2, 1, -1]),
        ["black and white"] = (_ => Drawn.Grey(8, 6, Stripes(0, 255, 255, 0)), "0 255", [0, 1, 1, 0]),
        ["16 bits"] = (_ => Drawn.DeepGrey(8, 6, Stripes(1, 300, 2, 65535)), "1 2 300", [0, 2, 1, -1]),
        ["npy"] = (_ => SampleImages.Npy("<i4", "(6, 8)", Drawn.Pixels(8, 6, Stripes(0, 1, -1, 2))), "0 1 2", [0, 1, -1, 2]),
        ["palette"] = (_ => Drawn.Indexed(8, 6, Palette, Stripes(0, 2, 1, 255)), "0 1 2", [0, 2, 1, -1]),
        ["black palette"] = (_ => Drawn.Indexed(8, 6, new SKColor[3], Stripes(0, 2, 1, 1)), "0 1 2", [0, 2, 1, 1]),
        ["palette in some"] = (
            row => row % 2 == 0 ? Drawn.Indexed(8, 6, Palette, Stripes(0, 2, 1, 255)) : Drawn.Grey(8, 6, Stripes(0, 2, 1, 255)),
            "0 1 2", [0, 2, 1, -1]),
        ["palettes that differ"] = (
            row => row % 2 == 0
                ? Drawn.Indexed(8, 6, Palette, Stripes(0, 1, 2, 2))
                : Drawn.Indexed(8, 6, [.. Palette.Reverse()], Stripes(2, 1, 0, 0)),
            "#000000 #ff0000 #00ff00", [0, 1, 2, 2]),
        ["indices as RGB"] = (
            _ => Drawn.Colour(8, 6, Stripes<SKColor>(new(0, 0, 0), new(1, 1, 1), new(2, 2, 2), SKColors.White)),
            "0 1 2", [0, 1, 2, -1]),
        ["colours"] = (
            row => row == 3
                ? Drawn.Indexed(8, 6, [.. Palette, SKColors.White], Stripes(0, 1, 2, 3))
                : Drawn.Colour(8, 6, Stripes([.. Palette, SKColors.White])),
            "#000000 #ff0000 #00ff00 #ffffff", [0, 1, 2, 3]),
        ["overlay"] = (
            _ => Drawn.Colour(8, 6, Stripes(SKColors.Transparent, SKColors.Red, SKColors.Red.WithAlpha(90), SKColors.Empty)),
            "transparent #ff0000", [0, 1, 1, 0]),
        ["black and white JPEG"] = (
            _ => Drawn.Colour(
                8, 6, Stripes(SKColors.Black, SKColors.White, SKColors.White, SKColors.Black), SKEncodedImageFormat.Jpeg),
            "0 255", [0, 1, 1, 0]),
    };

    public static TheoryData<string> Forms => [.. Masks.Keys];

    [Theory]
    [MemberData(nameof(Forms))]
    public void A_mask_of_any_form_keeps_its_classes_at_any_size_and_is_written_back_alike(string form)
    {
        using var scope = NewDisposeScope();
        var (file, names, stripes) = Masks[form];

        PictureProblem problem = Open(Labelled(file), "label", new PictureRequest { Size = new PictureSize(12, 9) });

        MaskEncoding mask = problem.Design.Targets[0].Mask!;
        Assert.Equal(names, string.Join(' ', mask.ClassNames()));
        double[] expected = Drawn.Pixels(12, 9, (x, _) => (double)stripes[x / 3]);
        Assert.All(Labels(problem).Chunk(12 * 9), loaded => Assert.Equal(expected, loaded));
        byte[] classes = Drawn.Pixels(8, 6, (x, _) => (byte)(x % mask.Keys.Count));
        Raster written = PictureFile.Decode(mask.Png(Own, classes));
        Assert.Equal(classes, written.Pixels.Select(pixel => mask.ClassOf(Paint.Of(written, pixel))));
    }

    [Theory]
    [InlineData("label=none", "'0', '3', '7', '255'.")]
    [InlineData("label=0", "'3', '7', '255'. 25%")]
    [InlineData("label=#ff0000", "No pixel of 'label' is the one that --unknown gives")]
    public void The_user_can_say_which_pixel_is_unknown(string setting, string classes) => Assert.Contains(
        classes, RunOn("train", Labelled(Masks["indices"].File), "--targets", "label", "--unknown", setting).Succeeded().Error);

    [Fact]
    public void A_map_is_learned_in_standard_units_without_its_unknown_pixels()
    {
        using var scope = NewDisposeScope();
        float[] values = Drawn.Pixels(8, 6, Stripes(1.5f, float.NaN, 0, 2.5f));
        string table = Labelled(_ => SampleImages.Npy("<f4", "(6, 8)", values));

        PictureProblem problem = Open(table, "label", new PictureRequest { Size = Own, Unknown = [("label", 0)] });

        Assert.Equal(Drawn.Pixels(8, 6, Stripes(-1, double.NaN, double.NaN, 1)), Labels(problem)[..48]);
        Assert.Equal(new(2, 0.5), problem.Design.Targets[0].Encoding.Scaling);
        Assert.Contains(Open(table, "label").Notes(), note => note.IsWarning && $"{note.Text}".Contains("label=0"));
    }

    [Fact]
    public void A_map_of_floats_is_predicted_as_an_array_beside_a_picture()
    {
        string table = Labelled(row => SampleImages.Npy("<f8", "(6, 8)", Drawn.Pixels(8, 6, (x, _) => 1000.25 + row + x)));
        RunOn("train", table, "--targets", "label").Succeeded();

        string path = Run("predict", RunPath, table, "--out", PathOf("out")).Rows[1][0];

        Assert.Equal(Path.Combine(PathOf("out"), "label", "p0.npy"), path);
        Assert.All(Read(path).Pixels.Select(Raster.ValueOf), value => Assert.InRange(value, 990, 1030));
        Assert.Equal(Own, Read(Path.ChangeExtension(path, "png")).Size);
    }

    [Theory]
    [InlineData("jpeg", "mask", "JPEG")]
    [InlineData("fractions", "mask", "whole numbers")]
    [InlineData("one class", "mask", "fewer than two classes")]
    [InlineData("smooth", "mask", "254 classes")]
    [InlineData("smooth", "map", "in colour")]
    [InlineData("normals", "map", "(6, 8, 3)")]
    public void Files_that_are_not_of_their_kind_are_refused(string files, string kind, string reason)
    {
        string table = Labelled(row => files switch
        {
            "jpeg" => Drawn.Colour(8, 6, Stripes([.. Palette, SKColors.Blue]), SKEncodedImageFormat.Jpeg),
            "fractions" => SampleImages.Npy("<f4", "(6, 8)", Drawn.Pixels(8, 6, (x, _) => x / 2f)),
            "one class" => Drawn.Grey(8, 6, (_, _) => 3),
            "smooth" => Drawn.Colour(8, 6, (x, y) => new SKColor((byte)(x + 20), (byte)y, (byte)row)),
            _ => SampleImages.Npy("<f4", "(6, 8, 3)", new float[144]),
        });

        RunOn("train", table, "--targets", "label", "--kind", $"label={kind}").Refused("labelled.csv", "'label'", reason);
    }

    [Fact]
    public void A_mask_and_a_map_move_with_their_photo()
    {
        using var scope = NewDisposeScope();
        const Augmentations all = Augmentations.Mirror | Augmentations.Flip | Augmentations.Shift | Augmentations.Zoom;
        PictureProblem problem = Open(Discs(), "mask,depth", new PictureRequest { Augment = all, Size = new(64, 48) });
        int[] rows = [.. Enumerable.Range(0, problem.Count(Split.Training))];

        Batch changed = problem.Load(Split.Training, rows, new RandomStream(1, Draw.Augmentation));

        Tensor mask = changed.Targets[0], depth = changed.Targets[1].squeeze(1), isDisc = changed.Inputs[0][.., 1].lt(-0.6);
        static double Share(Tensor agrees, Tensor known) => agrees.masked_select(known).Doubles().Average();
        Assert.InRange(Share(mask.gt(0).eq(isDisc), mask.ge(0)), 0.985, 1);
        Assert.Equal(1, Share(mask.gt(0).eq(depth.lt(0)), mask.ge(0).logical_and(depth.isfinite())));
        Tensor plain = problem.Load(Split.Training, rows, augmentation: null).Targets[0];
        Assert.InRange(Share(plain.gt(0).eq(isDisc), plain.ge(0)), 0, 0.9);
    }

    [Fact]
    public void The_store_keeps_no_more_than_its_room_and_gives_the_same_pixels_beyond_it()
    {
        PictureDesign design = Open(Discs(), "colour").Design;
        Tables.Table table = Tables.TableReader.Read(PathOf("discs.csv"), new());
        int each = 3 * design.Size.Pixels;
        PictureStore small = new(table, design.Size, room: 5 * each), large = new(table, design.Size, room: 100 * each);

        Assert.All(Enumerable.Range(0, 40), turn =>
            Assert.Equal(large.Photo(design.Photos[0], turn % 20), small.Photo(design.Photos[0], turn % 20)));

        Assert.Equal((5L * each, 20L * each), (small.KeptBytes, large.KeptBytes));
    }

    private static Func<int, int, T> Stripes<T>(params T[] pixels) => (x, _) => pixels[x / 2];

    private static double[] Labels(PictureProblem problem) =>
        problem.Load(Split.Training, [.. Enumerable.Range(0, problem.Count(Split.Training))], null).Targets[0].Doubles();
}
