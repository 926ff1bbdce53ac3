using System.Runtime.InteropServices;
using BitMiracle.LibTiff.Classic;
using CsCheck;
using Ntkmtl.Cli.Tests.Problems;
using Ntkmtl.Problems.Pictures.Files;
using Ntkmtl.Problems.Pictures.Labels;
using Ntkmtl.Training.Metrics;
using Ntkmtl.Training.Reports.Drawing;
using SkiaSharp;
using static TorchSharp.torch;

namespace Ntkmtl.Cli.Tests.Pictures;

public sealed class PictureFileTests
{
    private static readonly SKColor Orange = new(250, 130, 20);

    private static readonly Dictionary<string, (byte[] File, int[] Rgb)> Photos = new()
    {
        ["jpeg"] = (Drawn.Colour(9, 7, (_, _) => Orange, SKEncodedImageFormat.Jpeg), [250, 130, 20]),
        ["webp"] = (Drawn.Colour(9, 7, (_, _) => Orange, SKEncodedImageFormat.Webp), [250, 130, 20]),
        ["png"] = (Drawn.Colour(9, 7, (_, _) => Orange), [250, 130, 20]),
        ["cmyk"] = (Drawn.CmykJpeg(0, 255, 128, 51), [204, 0, 102]),
        ["half transparent"] = (Drawn.Colour(9, 7, (_, _) => Orange.WithAlpha(128)), [189, 129, 74]),
        ["transparent"] = (Drawn.Colour(9, 7, (_, _) => SKColors.Transparent), [128, 128, 128]),
        ["grey"] = (Drawn.Grey(9, 7, (_, _) => 77), [77, 77, 77]),
        ["16-bit grey"] = (Drawn.DeepGrey(9, 7, (_, _) => 77 * 257), [77, 77, 77]),
        ["palette"] = (Drawn.Indexed(9, 7, [SKColors.Black, Orange], (_, _) => 1), [250, 130, 20]),
        ["tiff"] = (Drawn.Tiff(1, 2, 3, SampleFormat.UINT, [250, 130, 20, 250, 130, 20]), [250, 130, 20]),
        ["npy"] = (SampleImages.Npy<byte>("|u1", "(1, 2)", [77, 77]), [77, 77, 77]),
    };

    public static TheoryData<string> Forms => [.. Photos.Keys];

    [Theory]
    [MemberData(nameof(Forms))]
    public void A_photo_of_any_form_gives_its_colour(string form) =>
        AssertNear([.. Photos[form].Rgb, .. Photos[form].Rgb], Shrunk(Photos[form].File, 2, 1), 4);

    [Theory]
    [MemberData(nameof(Forms))]
    public void Damage_is_refused_or_read_and_never_anything_else(string form)
    {
        byte[] whole = Photos[form].File;
        Assert.Throws<InvalidDataException>(() => Shrunk(whole[..(whole.Length / 2)], 2, 2));
        var random = new PCG(1, 2);
        for (int trial = 0; trial < 100; trial++)
        {
            Exception? error = Record.Exception(() => Shrunk(Damage.Mutate(whole, random), 2, 2));
            Assert.True(error is null or InvalidDataException, error?.ToString());
        }
    }

    // The stored picture is 1 2 3 over 4 5 6.
    [Theory]
    [InlineData(1, 3, "123456")]
    [InlineData(2, 3, "321654")]
    [InlineData(3, 3, "654321")]
    [InlineData(4, 3, "456123")]
    [InlineData(5, 2, "142536")]
    [InlineData(6, 2, "415263")]
    [InlineData(7, 2, "635241")]
    [InlineData(8, 2, "362514")]
    public void Every_orientation_is_turned_upright(int orientation, int width, string upright)
    {
        static byte Level(int x, int y) => (byte)(40 * (1 + x + (3 * y)));
        static SKColor Block(int x, int y) => new(Level(x / 64, y / 64), Level(x / 64, y / 64), Level(x / 64, y / 64));
        byte[] tripled = [.. Drawn.Pixels(3, 2, Level).SelectMany(level => new[] { level, level, level })];
        byte[][] files =
        [
            Drawn.Oriented(Drawn.Colour(192, 128, Block, SKEncodedImageFormat.Jpeg), orientation),
            Drawn.Oriented(Drawn.Grey(3, 2, (x, y) => Level(x, y)), orientation),
            Drawn.Tiff(3, 2, 3, SampleFormat.UINT, tripled, orientation),
        ];

        Assert.All(files, file =>
        {
            var size = new PictureSize(width, 6 / width);
            Raster raster = PictureFile.DecodePhoto(file, size);
            Assert.Equal(size.Width * raster.FullSize.Height, size.Height * raster.FullSize.Width);
            double Digit(uint pixel) => Math.Round(LabelLook.Brightness(Paint.Of(raster, pixel)) / 40.0);
            Assert.Equal(upright, string.Concat(Resampling.Nearest(raster, size, Digit)));
        });
    }

    [Fact]
    public void A_large_JPEG_is_decoded_at_a_reduced_scale_and_keeps_its_own_size()
    {
        byte[] file = Drawn.Colour(203, 101, (_, _) => Orange, SKEncodedImageFormat.Jpeg);

        Raster raster = PictureFile.DecodePhoto(file, new PictureSize(24, 12));

        Assert.Equal((new PictureSize(51, 26), new PictureSize(203, 101)), (raster.Size, raster.FullSize));
    }

    [Fact]
    public void A_picture_past_the_limit_is_refused_from_its_header()
    {
        byte[] jpeg = Drawn.CmykJpeg(0, 0, 0, 0);
        int sides = jpeg.AsSpan().IndexOf([(byte)0xFF, (byte)0xC0]) + 5;
        (jpeg[sides], jpeg[sides + 2]) = (0xF0, 0xF0);
        static byte[] Header(int width, int height) => Drawn.RawPng(width, height, PngForm.Grey, interlaced: false, []);
        byte[][] files = [jpeg, Header(8193, 8192), Header(1 << 30, 1 << 30), Header(1, 70_000)];
        long before = GC.GetAllocatedBytesForCurrentThread();

        Assert.All(files, file =>
            Assert.Contains("limit", Assert.Throws<InvalidDataException>(() => Shrunk(file, 2, 2)).Message));

        Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, 5_000_000);
    }

    [Fact]
    public void A_PNG_gives_the_pixels_that_Skia_wrote_with_its_filters()
    {
        var random = new Random(3);
        SKColor[] pixels = Drawn.Pixels(40, 60, (x, y) =>
            new SKColor((byte)(x * y), (byte)((y % 7 * x) + random.Next(y % 5)), (byte)(y / 9 * 30)));

        Raster raster = PictureFile.Decode(Drawn.Colour(40, 60, (x, y) => pixels[(40 * y) + x]));

        Assert.Equal(pixels.Select(pixel => Rgba.Of(pixel.Red, pixel.Green, pixel.Blue)), raster.Pixels);
    }

    [Fact]
    public void Numbers_are_read_exactly_from_every_form()
    {
        float[] numbers = [1, 258, 65535, 4, 500, 6];
        static byte[] Bytes<T>(T[] values) where T : struct => MemoryMarshal.AsBytes(values.AsSpan()).ToArray();
        byte[][] files =
        [
            Drawn.DeepGrey(3, 2, (x, y) => (int)numbers[(3 * y) + x]),
            Drawn.RawPng(3, 2, PngForm.DeepGrey, interlaced: true, [0, 0, 1, 0, 255, 255, 0, 1, 2, 0, 0, 4, 1, 244, 0, 6]),
            Drawn.Tiff(3, 2, 1, SampleFormat.UINT, Bytes(Array.ConvertAll(numbers, number => (ushort)number))),
            Drawn.Tiff(3, 2, 1, SampleFormat.IEEEFP, Bytes(numbers)),
            SampleImages.Npy("<f4", "(2, 3, 1)", numbers),
            SampleImages.Npy<long>("<i8", "(2, 3)", [1, 4, 258, 500, 65535, 6], columnMajor: true),
            MapEncoding.Npy(new PictureSize(3, 2), numbers),
        ];

        Assert.All(files.Select(PictureFile.Decode), raster =>
        {
            Assert.Equal(new PictureSize(3, 2), raster.Size);
            Assert.Equal(numbers, raster.Pixels.Select(Raster.ValueOf));
        });
    }

    [Fact]
    public void One_bit_is_black_or_white() => Assert.Equal(
        [255, 0, 255],
        PictureFile.Decode(Drawn.RawPng(3, 1, new PngForm(0, 1), false, [0, 0b1010_0000])).Pixels.Select(Raster.ValueOf));

    [Theory]
    [InlineData(7, 5)]
    [InlineData(40, 31)]
    public void A_photo_is_stretched_as_torch_does_with_smoothing(int width, int height)
    {
        using var scope = NewDisposeScope();
        int[] levels = Drawn.Pixels(23, 17, (x, y) => ((x * x * 7) + (y * 31)) % 256);
        Tensor expected = nn.functional.interpolate(
            tensor(levels, float32).view(1, 1, 17, 23), [height, width], mode: InterpolationMode.Bilinear, antialias: true);

        byte[] rgb = Shrunk(Drawn.Grey(23, 17, (x, y) => levels[(23 * y) + x]), width, height);

        AssertNear([.. expected.round().Doubles().Select(level => (int)level)], [.. rgb.Where((_, at) => at % 3 == 0)], 1);
    }

    [Fact]
    public void Answers_are_enlarged_as_torch_enlarges_the_logits()
    {
        using var scope = NewDisposeScope();
        Tensor logits = arange(4 * 5 * 6, float32).square().sin().view(1, 4, 5, 6);
        Tensor large = nn.functional.interpolate(logits, [13, 29], mode: InterpolationMode.Bilinear, align_corners: false);
        var enlargement = new Enlargement(new PictureSize(6, 5), new PictureSize(29, 13));
        float[] all = logits.data<float>().ToArray();

        Assert.Equal(large.argmax(1).Doubles(), enlargement.Classes(all).Select(each => (double)each));
        Assert.True(large[0, 0].flatten().allclose(tensor(enlargement.Values(all[..30])), atol: 1e-5));
    }

    private static byte[] Shrunk(byte[] file, int width, int height)
    {
        var size = new PictureSize(width, height);
        return Resampling.Photo(PictureFile.DecodePhoto(file, size), size, GreyRange.Of16Bits);
    }

    private static void AssertNear(int[] expected, byte[] actual, int tolerance)
    {
        Assert.Equal(expected.Length, actual.Length);
        Assert.All(expected.Zip(actual), pair => Assert.InRange(pair.Second, pair.First - tolerance, pair.First + tolerance));
    }
}
