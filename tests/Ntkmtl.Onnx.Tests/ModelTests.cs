using System.Text.Json.Nodes;
using Microsoft.ML.OnnxRuntime;

namespace Ntkmtl.Onnx.Tests;

public sealed partial class ModelTests : ExportTest
{
    [Theory, InlineData(1), InlineData(7)]
    public void Each_output_is_named_as_its_property_and_takes_any_number_of_rows(int rows)
    {
        Houses model = Trained(new Houses());
        OnnxExport.Save(model, zeros(2, 4), FilePath);

        Tensor x = randn(rows, 4);
        Houses.Outputs expected = model.call(x);
        Dictionary<string, Tensor> actual = Run(x);

        Assert.Equal(["Price", "Style", "Extras", "Years[0]", "Years[1]", "Bills[gas]", "Bills[water]"], actual.Keys);
        Tensor[] inOrder = [expected.Price, expected.Style, expected.Extras, .. expected.Years, .. expected.Bills.Values];
        Assert.All(inOrder.Zip(actual.Values), pair => AssertClose(pair.First, pair.Second));
        using InferenceSession session = Open();
        Assert.Equal([-1, 4], session.InputMetadata["input"].Dimensions);
    }

    [Fact]
    public void No_rows_give_no_answers()
    {
        OnnxExport.Save(new Houses(), randn(2, 4), FilePath);

        using InferenceSession session = Open();
        using var input = OrtValue.CreateTensorValueFromMemory(Array.Empty<float>(), [0, 4]);
        using var options = new RunOptions();
        using var outputs = session.Run(options, ["input"], [input], ["Style"]);

        Assert.Equal([0, 3], outputs[0].GetTensorTypeAndShape().Shape);
    }

    [Fact]
    public void A_model_in_training_is_saved_as_it_evaluates_and_is_left_as_it_was()
    {
        var model = new Houses();
        model.Style.eval();
        Dictionary<string, Tensor> before = model.state_dict().ToDictionary(entry => entry.Key, entry => entry.Value.clone());
        Tensor example = randn(5, 4), copy = example.clone(), state = random.get_rng_state();

        OnnxExport.Save(model, example, FilePath);

        Assert.True(model.training && model.Trunk.children().All(layer => layer.training) && !model.Style.training);
        Assert.All(model.state_dict(), entry => Assert.Equal(before[entry.Key], entry.Value));
        Assert.Equal(copy, example);
        Assert.Equal(state, random.get_rng_state());
        model.eval();
        AssertClose(model.call(example).Price, Run(example)["Price"]);
    }

    [Fact]
    public void An_embedding_with_a_largest_norm_keeps_its_weights()
    {
        Embedding layer = nn.Embedding(5, 8, max_norm: 0.5);
        Tensor before = layer.weight!.clone();

        OnnxExport.Save(layer, arange(3), FilePath);

        Assert.Equal(before, layer.weight!.clone());
    }

    [Fact]
    public void The_same_model_gives_the_same_bytes_and_leaves_no_tensor_behind()
    {
        var model = new Houses();
        using var scope = NewDisposeScope();
        Tensor example = randn(3, 4);
        OnnxExport.Save(model, example, FilePath);
        byte[] first = File.ReadAllBytes(FilePath);

        OnnxExport.Save(model, example, FilePath);

        Assert.Equal(first, File.ReadAllBytes(FilePath));
        Assert.Equal(1, scope.DisposablesCount);
        Assert.Equal([FilePath], Directory.GetFiles(Folder));
    }

    [Theory]
    [InlineData("asking price", "Price"), InlineData("price", "Price"), InlineData("Price", "Price")]
    [InlineData("years", "Years[0] Years[1]"), InlineData("years[1]", "Years[1]"), InlineData("water", "Bills[water]")]
    public void Tasks_are_kept_by_any_of_their_names(string name, string outputs)
    {
        OnnxExport.Save(new Houses(), randn(2, 4), FilePath, [name]);

        Assert.Equal(outputs.Split(' '), Run(randn(3, 4)).Keys);
    }

    [Fact]
    public void Kept_columns_stay_in_their_order_and_the_metadata_names_them()
    {
        Houses model = Trained(new Houses());
        OnnxExport.Save(model, randn(2, 4), FilePath, ["pool", "garden", "Style"]);

        Tensor x = randn(5, 4);
        AssertClose(model.call(x).Extras.index_select(1, tensor([0L, 2L])), Run(x)["Extras"]);
        using InferenceSession session = Open();
        JsonArray tasks = JsonNode.Parse(session.ModelMetadata.CustomMetadataMap["ntkmtl.tasks"])!.AsArray();
        Assert.Equal(
            ["Style Style ", "garden Extras 0", "pool Extras 1"],
            tasks.Select(task => $"{task!["name"]} {task["output"]} {task["column"]}"));
    }

    [Fact]
    public void An_unknown_task_is_refused_with_the_known_ones()
    {
        var error = Assert.Throws<ArgumentException>(() => OnnxExport.Save(new Houses(), randn(2, 4), FilePath, ["pool", "x"]));

        Assert.Contains("'x'. The tasks are asking price, Style, garden, garage, pool, years[0]", error.Message);
        Assert.Throws<ArgumentException>(() => OnnxExport.Save(new Houses(), randn(2, 4), FilePath, []));
    }

    [Fact]
    public void A_layer_that_stands_twice_runs_twice_and_is_stored_once()
    {
        Linear shared = nn.Linear(64, 64);
        Tanh activation = nn.Tanh();

        AssertExports(nn.Sequential(shared, activation, shared, activation), randn(2, 64), randn(3, 64));

        Assert.InRange(new FileInfo(FilePath).Length, 4 * 64 * 64, 5 * 64 * 64);
    }

    [Fact]
    public void A_member_with_two_labels_is_two_outputs_and_an_objective_is_none()
    {
        var model = new Labelled<int>();
        OnnxExport.Save(model, randn(2, 4), FilePath);

        Tensor x = randn(3, 4);
        Dictionary<string, Tensor> actual = Run(x);

        Assert.Equal(["Distance", "Angle", "Free"], actual.Keys);
        AssertClose(model.call(x).Angle, actual["Angle"]);
        AssertClose(model.call(x).Free, actual["Free"]);
    }

    [Fact]
    public void An_example_that_does_not_suit_is_named_as_the_cause()
    {
        string Error<T>(T example)
            where T : notnull => Assert.Throws<ArgumentException>(() => OnnxExport.Save(new Houses(), example, FilePath)).Message;

        Assert.Contains("'Houses.Trunk' fails on the example input", Error(randn(2, 5)));
        Assert.Contains("at least one", Error(randn(0, 4)));
        Assert.Contains("Houses takes Tensor", Error((randn(2, 4), randn(2, 4))));
        Assert.Empty(Directory.GetFiles(Folder));
    }

    [Fact]
    public void A_missing_folder_is_made_and_a_path_that_cannot_be_a_file_is_named()
    {
        OnnxExport.Save(new Houses(), randn(2, 4), Path.Combine(Folder, "new", "a.onnx"));
        string inside = Path.Combine(Folder, "new", "a.onnx", "b.onnx");

        Assert.Contains(inside, Assert.Throws<IOException>(() => OnnxExport.Save(new Houses(), randn(2, 4), inside)).Message);
        Assert.Throws<ArgumentException>(() => OnnxExport.Save(new Houses(), randn(2, 4), Folder));
        Assert.Single(Directory.GetFiles(Folder, "*", SearchOption.AllDirectories));
    }

    private sealed partial class Labelled<T>
    {
        [SharedTrunk]
        private readonly Linear trunk = nn.Linear(4, 4);

        [Objective]
        private static Tensor Small(Outputs outputs) => outputs.Free.square();

        [TaskHead(TaskLoss.MeanSquaredError, Name = "distance")]
        [TaskHead(TaskLoss.Cosine, Name = "angle")]
        private readonly Linear normal = nn.Linear(4, 3);

        [TaskHead]
        private readonly Linear free = nn.Linear(4, 1);
    }
}
