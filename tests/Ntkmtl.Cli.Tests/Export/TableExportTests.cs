using System.Globalization;
using Microsoft.ML.OnnxRuntime;

namespace Ntkmtl.Cli.Tests.Export;

public sealed class TableExportTests : ExportToolTest
{
    private const string Students = "tabular/student-por.csv";
    private const string Beijing = "tabular/PRSA_Data_Dongsi_20130301-20170228.csv";
    private const string Tox21 = "tabular/tox21/tox21_descriptors.csv";

    [Theory, InlineData, InlineData("--experts", "3"), InlineData("--raw-targets"), InlineData("--embeddings")]
    public void The_file_answers_as_predict_does_with_gaps_and_unknown_categories(params string[] options)
    {
        Train(options).Succeeded();

        AssertAnswersAsPredict(RunPath, Spoiled(Houses, 120));
    }

    [Fact]
    public void Inputs_and_outputs_are_named_as_columns_and_the_metadata_describes_them()
    {
        Train().Succeeded();

        using InferenceSession session = Export(RunPath);

        static string Text(KeyValuePair<string, NodeMetadata> port) =>
            $"{port.Key} {port.Value.ElementType.Name} {string.Join('x', port.Value.Dimensions)}";
        Assert.Equal(["area Single -1", "age Single -1", "town String -1"], session.InputMetadata.Select(Text));
        Assert.Equal(
            [
                "style String -1", "price Single -1", "sold String -1",
                "style_probabilities Single -1x3", "sold_probabilities Single -1x2",
            ],
            session.OutputMetadata.Select(Text));
        Assert.Equal(
            """{"name":"town","kind":"category","categories":["Aston","Brook","Cliff"]}""",
            Metadata(session, "columns")[2]!.ToJsonString());
        Assert.Equal(
            """{"name":"sold","output":"sold","kind":"category","labels":["no","yes"],"probabilities":"sold_probabilities"}""",
            Metadata(session, "tasks")[2]!.ToJsonString());
    }

    [Theory]
    [InlineData("train", "--epochs", "2", "--width", "16")]
    [InlineData("train", "--epochs", "2", "--width", "16", "--embeddings")]
    [InlineData("fit", "--time-limit", "0.1")]
    public void Every_kind_of_column_and_spelling_is_read_as_predict_reads_it(string command, params string[] options)
    {
        string table = Write("visits.csv", Visits(200, spoiled: false));
        Run([.. VisitArguments(command, table), .. options]).Succeeded();

        AssertAnswersAsPredict(RunPath, Write("later.csv", Visits(300, spoiled: true)));

        using InferenceSession session = Export(RunPath);
        bool IsDouble(string name) => session.InputMetadata[name].ElementType == typeof(double);
        Assert.Equal(["day", "stamp"], session.InputNames.Where(IsDouble));
        Assert.Equal("kg", (string?)Metadata(session, "columns").Single(column => (string?)column!["name"] == "weight")!["unit"]);
        Assert.Contains("state_probabilities_", session.OutputNames);
        Assert.Contains("'stamp' is a double", Run("export", RunPath, OnnxPath).Error);
    }

    [Theory, InlineData("area"), InlineData("town"), InlineData("area", "--embeddings"), InlineData("town", "--embeddings")]
    public void One_column_alone_is_enough(string input, params string[] options)
    {
        Train(["--inputs", input, .. options]).Succeeded();

        AssertAnswersAsPredict(RunPath, Spoiled(Houses, 40));
    }

    [Fact]
    public void A_run_of_the_first_release_is_exported()
    {
        string run = Repository.File("tests/Ntkmtl.Cli.Tests/Fixtures/format-1");

        AssertAnswersAsPredict(run, Spoiled(Path.Combine(run, "houses.csv"), 100));
    }

    [Fact]
    public void A_run_of_the_first_release_keeps_its_rules()
    {
        string run = Repository.File("tests/Ntkmtl.Cli.Tests/Fixtures/first-rules");
        string[] lines = File.ReadAllLines(Path.Combine(run, "visits.csv"));

        AssertAnswersAsPredict(run, Write("visits.csv", ["column1" + lines[0], .. lines[1..]]));
    }

    [Fact]
    public void A_stored_blend_of_networks_is_exported()
    {
        string run = Repository.File("tests/Ntkmtl.Cli.Tests/Fixtures/format-1-fit");

        AssertAnswersAsPredict(run, Spoiled(Path.Combine(run, "visits.csv"), 100));
    }

    [Fact]
    public void A_single_task_baseline_has_its_own_target_only()
    {
        Compare("--methods", "ls", "--seeds", "1", "--epochs", "1").Succeeded();
        string baseline = Directory.GetDirectories(Path.Combine(RunPath, "seed-0")).Order().Last();

        AssertAnswersAsPredict(baseline, Houses);
        using InferenceSession session = OnnxSessions.Open(OnnxPath);
        Assert.Single(Metadata(session, "tasks"));
    }

    [Fact]
    public void What_cannot_be_exported_is_refused_and_no_file_changes()
    {
        Run("export", RunPath, OnnxPath).Refused(RunPath);
        Run("export", Repository.File("tests/Ntkmtl.Cli.Tests/Fixtures/format-1-sac"), OnnxPath).Refused("this is a run on");
        Assert.False(File.Exists(OnnxPath));

        Train().Succeeded();
        Run("export", RunPath, Houses).Refused(".onnx");
        Assert.Equal(HouseLines(120), File.ReadLines(Houses));
    }

    [RealDataFact(Students)]
    public void The_student_model_answers_as_predict_does() =>
        AssertRealModel(Students, ';', "--targets", "G1,G2,G3,higher,Mjob");

    [RealDataFact(Beijing)]
    public void The_Beijing_model_answers_as_predict_does() =>
        AssertRealModel(Beijing, ',', "--targets", "PM2.5,PM10,SO2,NO2,CO,O3", "--ignore", "No,station");

    [RealDataFact(Tox21)]
    public void The_Tox21_model_answers_as_predict_does() =>
        AssertRealModel(Tox21, ',', "--targets", "NR-*,SR-*", "--ignore", "mol_id");

    /// <summary>Synthetic rows. The spoiled ones also have wild values, gaps everywhere, and other spellings.</summary>
    private static IEnumerable<string> Visits(int rows, bool spoiled)
    {
        yield return "day,clock,stamp,weight,level,same,ward,code,case,state_probabilities,cost,due,state";
        var random = new Random(3);
        string[] wards = ["East wing", "ICU", "Zürich", "NA", "unknown", ""];
        string[] otherWards = ["east wing", " ICU ", "EAST WING", "East Wing", "icu", "ZÜRICH", "n/a", "Unknown", "West"];
        for (int row = 0; row < rows; row++)
        {
            string Any(params string[] choices) => choices[random.Next(choices.Length)];
            DateTime day = new DateTime(2023, 1, 1).AddHours(random.Next(20_000)).AddYears(spoiled ? random.Next(-130, 90) : 0);
            string[] cells =
            [
                day.ToString("s", CultureInfo.InvariantCulture),
                $"{random.Next(24)}:{random.Next(60):00}",
                $"{1_700_000_001 + random.Next(1000)}",
                $"{50 + random.Next(spoiled && row % 5 == 0 ? 5000 : 50)}kg",
                Any("1", "2", "5", "-999", ""),
                spoiled ? Any("7", "8") : "7",
                Any(spoiled ? [.. wards, .. otherWards] : wards),
                spoiled ? Any("3", "3.0", "12.00", "4") : Any("3", "12"),
                spoiled ? Any("a", "A", "NA", "b") : Any("a", "A", "NA"),
                $"{random.Next(9)}",
                $"{random.Next(1000)}",
                day.AddDays(30).ToString("s", CultureInfo.InvariantCulture),
                Any("open", "fermé", "lost"),
            ];
            yield return string.Join(',', cells.Select(cell => spoiled && random.Next(9) == 0 ? "" : cell));
        }
    }

    private string[] VisitArguments(string command, string table) =>
    [
        command, table, "--targets", "cost,due,state", "--missing", "-999,unknown", "--categorical", "code", "--verbatim", "case",
        "--out", RunPath,
    ];

    private void AssertRealModel(string data, char separator, params string[] options)
    {
        string rows = Spoiled(Repository.Data(data), 2000, separator);
        foreach (string[] command in new string[][] { ["train", "--epochs", "1"], ["fit", "--time-limit", "0.1"] })
        {
            Run([command[0], Repository.Data(data), .. options, .. command[1..], "--out", PathOf(command[0])]).Succeeded();
            File.Delete(OnnxPath);

            AssertAnswersAsPredict(PathOf(command[0]), rows);
        }
    }
}
