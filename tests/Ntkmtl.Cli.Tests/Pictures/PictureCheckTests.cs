using SkiaSharp;

namespace Ntkmtl.Cli.Tests.Pictures;

public sealed class PictureCheckTests : PictureTest
{
    [Fact]
    public void Every_bad_file_is_named_with_its_row_before_anything_is_written()
    {
        string table = Discs();
        File.Delete(PathOf("photos/1.png"));
        Put("photos/2.png", File.ReadAllBytes(PathOf("photos/2.png"))[..^30]);
        Put("masks/4.png", Drawn.Grey(24, 32, (_, _) => 1));
        Put("depths/5.png", "<html>Not found</html>"u8.ToArray());

        RunOn("train", table).Refused(
            $"line 3, column 'photo': '{PathOf("photos/1.png")}' does not exist",
            "line 4, column 'photo'", "2.png' is cut short or damaged",
            "line 6, column 'mask'", "is 24 × 32, but its photo is 32 × 24",
            "line 7, column 'depth'", "is not a JPEG",
            "4 rows with --skip-bad-rows");

        Assert.False(Path.Exists(RunPath));
        Assert.Contains("warning: Left out 4 rows", RunOn("train", table, "--skip-bad-rows").Succeeded().Error);
        string[][] answers = Run("predict", RunPath, table, "--keep", "id", "--out", PathOf("out")).Rows;
        Assert.Equal(["1", "2"], answers.Where(row => row[1..].All(cell => cell == "")).Select(row => row[0]));
        Assert.Equal(21, answers.Length);
    }

    [Fact]
    public void A_mask_belongs_to_the_upright_photo()
    {
        string table = Discs();
        Put("photos/0.png", Drawn.Oriented(Drawn.Colour(24, 32, (_, _) => SKColors.Red, SKEncodedImageFormat.Jpeg), 6));
        Assert.Contains("EXIF data turns 1 photo", RunOn("train", table).Succeeded().Error);

        Put("masks/0.png", Drawn.Grey(24, 32, (_, _) => 1));

        RunOn("train", table, "--overwrite").Refused("line 2", "its photo is 32 × 24 once turned upright");
    }

    [Fact]
    public void Doubtful_rows_are_named_and_used()
    {
        string table = Discs();
        Put("depths/2.png", Drawn.DeepGrey(16, 12, (_, _) => 5000));
        File.WriteAllText(table, File.ReadAllText(table).Replace("photos/3.png", ""));
        Array.ForEach([.. Enumerable.Range(2, 8)], row =>
            File.Copy(PathOf("photos/0.png"), PathOf($"photos/{2 * row}.png"), true));

        string notes = RunOn("train", table).Succeeded().Error;

        Assert.Contains("2.png' is 16 × 12 and its photo 32 × 24", notes);
        Assert.Contains("line 5 has no picture in 'photo'", notes);
        Assert.Contains("the same photo as a training row", notes);
        Assert.DoesNotContain("like an id", notes);
    }

    [LinuxFact]
    public void Paths_are_found_as_people_write_them()
    {
        (string OnDisk, string InTable)[] names =
        [
            ("a.png", "a.png"), ("A.png", "A.png"), ("two  spaces.png", "two  spaces.png"), ("cafe\u0301.png", "café.png"),
            ("Sub/b.PNG", @"sub\b.png"), ("no extension", "no extension"), ("c.png", PathOf("c.png")), ("d.txt", "./d.txt"),
            ("e.png", "e.png"), ("f.png", "f.png"),
        ];
        Array.ForEach([.. names.Index()], name => Put(name.Item.OnDisk, Drawn.Grey(8, 8, (_, _) => 20 * name.Index)));
        string table = Write("odd.csv", ["photo,number", .. names.Select((name, row) => $"{name.InTable},{row}.5")]);

        RunOn("train", table, "--targets", "number", "--depth", "1", "--epochs", "5").Succeeded();

        Assert.Equal(names.Length, Run("predict", RunPath, table).Rows[1..].Select(row => row[0]).Distinct().Count());
    }

    [Fact]
    public void Names_of_absent_files_are_categories_only_where_a_table_can_be_trained_without_them()
    {
        string table = Discs();
        Directory.Delete(PathOf("photos"), recursive: true);
        string[] command = ["train", table, "--targets", "colour", "--inputs", "photo,radius", "--epochs", "1", "--out", RunPath];

        RunOn("train", table).Refused("line 2", "does not exist");
        Run([.. command, "--image-size", "32x32"]).Refused("--image-size", "line 2", "does not exist");
        Assert.Contains("read as categories, and not as pictures", Run(command).Succeeded().Error);
    }

    [Theory]
    [InlineData("--image-size 4x4", "from 8 to 4096")]
    [InlineData("--augment spin", "mirror")]
    [InlineData("--unknown colour=0", "no mask or map")]
    [InlineData("--experts 2", "not for a table with pictures")]
    [InlineData("--freeze 1", "is for a ResNet")]
    [InlineData("--network resnet --width 16", "is not for a ResNet")]
    [InlineData("--network resnet --pretrained absent.safetensors", "no such file")]
    [InlineData("--network mtan --width 256 --image-size 4096x4096", "Lower --batch-size or --image-size")]
    [InlineData("--inputs id --kind mask=mask", "no input holds the paths of photos")]
    public void Options_that_cannot_work_are_refused(string options, string reason) =>
        RunOn("train", Discs(), options.Split(' ')).Refused(reason);
}
