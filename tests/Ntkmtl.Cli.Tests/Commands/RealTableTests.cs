using System.Text.Json;

namespace Ntkmtl.Cli.Tests.Commands;

public sealed class RealTableTests : ToolTest
{
    private const string Tox21 =
        "tabular/tox21/tox21_descriptors.csv", Frogs = "tabular/Frogs_MFCCs.csv", Students = "tabular/student-por.csv";

    [RealDataFact(Tox21)]
    public void Tox21_has_twelve_tasks_with_missing_labels()
    {
        string[] assays = File.ReadLines(Repository.Data(Tox21)).First().Split(',')[^12..];

        JsonElement result =
            TrainAndPredict(Tox21, 8014, "--targets", string.Join(',', assays), "--ignore", "mol_id", "--epochs", "2");

        Assert.InRange(assays.Average(assay => Metric(result, assay, "auroc")), 0.7, 1);
    }

    [RealDataFact(Frogs)]
    public void Frog_calls_have_three_class_tasks()
    {
        JsonElement result =
            TrainAndPredict(Frogs, 7195, "--targets", "Family,Genus,Species", "--ignore", "RecordID", "--epochs", "2");

        Assert.InRange(Metric(result, "Species", "accuracy"), 0.9, 1);
    }

    [RealDataFact(Students)]
    public void Students_have_grades_and_a_yes_or_no()
    {
        JsonElement result = TrainAndPredict(Students, 649, "--targets", "G1,G2,G3,higher", "--epochs", "5");

        Assert.InRange(Metric(result, "G3", "mae"), 1, 2.6);
        Assert.InRange(Metric(result, "higher", "auroc"), 0.6, 1);
    }

    private JsonElement TrainAndPredict(string file, int rows, params string[] options)
    {
        JsonElement result = Run(["train", Repository.Data(file), "--out", RunPath, "--json", .. options]).Json;
        string[][] predicted = Run("predict", RunPath, Repository.Data(file)).Rows;
        Assert.Equal(options[1].Split(','), predicted[0]);
        Assert.Equal(rows, predicted.Length - 1);
        return result;
    }
}
