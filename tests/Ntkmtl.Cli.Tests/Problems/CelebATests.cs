using Ntkmtl.Problems.Benchmarks;
using Ntkmtl.Problems.Benchmarks.CelebA;
using Ntkmtl.Training;
using Ntkmtl.Training.Metrics;
using static Ntkmtl.Cli.Tests.Problems.SampleImages;
using static TorchSharp.torch;

namespace Ntkmtl.Cli.Tests.Problems;

public sealed class CelebATests : ToolTest
{
    private string Root => PathOf("celeba");

    [Theory]
    [InlineData("official")]
    [InlineData("flat")]
    [InlineData("kaggle")]
    public void Every_layout_gives_the_same_pixels_and_labels(string layout)
    {
        using var scope = NewDisposeScope();
        var request = new BenchmarkRequest(Faces(Root, layout));
        var problem = new CelebAProblem(new CelebAFiles(request), request);

        Batch batch = problem.Load(Split.Test, [1, 0], augmentation: null);

        Assert.Equal([5, 2, 2], Enum.GetValues<Split>().Select(problem.Count));
        Assert.Equal([2, 3, 64, 64], batch.Inputs[0].shape);
        Assert.Equal([175 / 255.0, 0.8, 0.8], batch.Inputs[0][0, .., 5, 60].Doubles(), Near);
        Assert.Equal([0, 0, 0], batch.Inputs[0][1, .., 60, 5].Doubles(), Near);

        // The edge lies half a pixel below the centre of row 31, and a triangular filter has an eighth of its weight beyond.
        Assert.Equal([0.8 * 7 / 8], batch.Inputs[0][0, 1, 31, 30].Doubles(), Near);
        Assert.Equal([8, 17, 26, 35], stack(batch.Targets)[.., 0].nonzero().Doubles());
        Assert.Equal("Attribute_39", problem.Tasks[^1].Name);

        static bool Near(double one, double other) => Math.Abs(one - other) < 0.015;
    }

    [Fact]
    public void F1_is_counted_over_all_batches()
    {
        using var scope = NewDisposeScope();
        var score = new F1Score();
        Assert.Equal([double.NaN], score.Values());

        // Of three predicted, two are right; of four present, two are found: the harmonic mean of 2/3 and 1/2.
        score.Add(tensor(new[] { 2f, 0.1f, 3f }), tensor(new[] { 1f, 0f, 1f }));
        score.Add(tensor(new[] { 0f, -1f, -2f }), tensor(new[] { 1f, 1f, 0f }));

        Assert.Equal([4 / 7.0], score.Values());
    }

    [Fact]
    public void The_tool_trains_all_forty_tasks_on_a_cosine_schedule()
    {
        var result = Start("--width", "2", "--epochs", "2", "--batch-size", "2", "--json").Json;

        Assert.Equal(40, result.GetProperty("tasks").GetArrayLength());
        Assert.Contains("2,,learning_rate,0.00015", File.ReadAllLines(Path.Combine(RunPath, "history.csv")));
    }

    [Theory]
    [InlineData("Anno/list_attr_celeba.txt", "000003.jpg -1", "000003.jpg 0", "line 5", "1 or -1")]
    [InlineData("Anno/list_attr_celeba.txt", "000003.jpg -1", "000003.jpg", "line 5", "40 values")]
    [InlineData("Anno/list_attr_celeba.txt", "9\r\nAttribute_0", "10\r\nAttribute_0", "line 12", "says 10")]
    [InlineData("Eval/list_eval_partition.txt", "000002.jpg 0", "000002.jpg 3", "line 2", "from 0 to 2")]
    [InlineData("Eval/list_eval_partition.txt", "000009.jpg 2", "", "list_eval_partition.txt", "ends before '000009.jpg'")]
    public void A_damaged_list_is_named_with_its_line(string file, string old, string replacement, string place, string cause)
    {
        string path = Path.Combine(Faces(Root, "official"), file);
        File.WriteAllText(path, File.ReadAllText(path).Replace(old, replacement));

        Start().Refused(Path.GetFileName(file), place, cause);
    }

    [Fact]
    public void A_wrong_folder_or_a_bad_image_is_named()
    {
        string image = Path.Combine(Faces(Root, "official"), "Img/img_align_celeba/000002.jpg");
        byte[] whole = File.ReadAllBytes(image);

        Run("train", PathOf(""), "--benchmark", "celeba").Refused("Img/img_align_celeba", "Kaggle", "https://");
        File.WriteAllBytes(image, whole[..^100]);
        Start().Refused("000002.jpg", "cut short");
        File.WriteAllBytes(image, Jpeg(100, 50));
        Start("--width", "1", "--batch-size", "2").Refused("000002.jpg", "100 × 50");
    }

    private Outcome Start(params string[] options) =>
        Run(["train", Path.Exists(Root) ? Root : Faces(Root, "official"), "--benchmark", "celeba", "--out", RunPath, .. options]);
}
