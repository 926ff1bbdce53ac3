using System.Text;
using Ntkmtl.Training;

namespace Ntkmtl.Cli.Tests.Commands;

/// <summary>Synthetic tables with the faults of real ones. Wherever the tool gives advice, the test follows it.</summary>
public sealed class UntidyTableTests : ToolTest
{
    private const int RowCount = 60;

    [Fact]
    public void A_tidy_table_draws_no_warning() => Assert.Empty(Warnings(Fit(Table("c", i => $"{i % 7}"))));

    [Fact]
    public void A_run_refuses_another_unit()
    {
        Fit(Table("mass", i => $"{i % 9} kg")).Succeeded();

        Assert.Equal(2, Predict("a,mass", "1,3 kg").Rows.Length);
        Predict("a,mass", "1,3 lb").Refused("'mass'", "'lb'", "'kg'");
    }

    [Fact]
    public void A_percentage_without_its_sign_needs_a_word()
    {
        Fit(Table("off", i => $"{i % 9}%")).Succeeded();
        string bare = Write("bare.csv", ["a,off", "1,3"]);

        Run("predict", RunPath, bare).Refused("'%'", "--numeric");
        Assert.Equal(Predict("a,off", "1,3%").Rows, Run("predict", RunPath, bare, "--numeric", "off").Rows);
    }

    [Theory]
    [InlineData("BB|Bb|bb", "warning: Spellings such as 'BB' and 'Bb'")]
    [InlineData("NA|SA|EU", "'NA' counts as missing in 'c'")]
    public void Labels_that_would_be_lost_are_named_and_can_be_kept(string labels, string note)
    {
        string file = Table("c", i => labels.Split('|')[i % 3]);

        Assert.Contains("--verbatim", Fit(file, "--targets", "y,c").Succeeded().Error.Split('\n').Single(l => l.Contains(note)));
        Assert.Empty(Warnings(Fit(file, "--targets", "y,c", "--verbatim", "c")));
        Assert.Equal(labels.Split('|').Order(StringComparer.Ordinal), Classes(file, "c"));
    }

    [Fact]
    public void An_input_keeps_its_letter_case_for_predict()
    {
        Fit(Table("c", i => i % 2 == 0 ? "Bb" : "bb"), "--verbatim", "c").Succeeded();

        Outcome outcome = Predict("a,c", "1,Bb", "1,bb", "1,BB");

        Assert.Equal(3, outcome.Rows[1..].DistinctBy(row => row[0]).Count());
        Assert.EndsWith("alike: 'BB'.", Assert.Single(Warnings(outcome)));
    }

    [Fact]
    public void Classes_come_back_as_written()
    {
        string file = Table("zip", i => i % 2 == 0 ? "00720" : "10115");

        Assert.Empty(Warnings(Fit(file, "--targets", "zip", "--kind", "zip=classes")));
        Assert.Equal(["00720", "10115"], Classes(file, "zip"));
    }

    [Theory]
    [InlineData("depth", "-999 lies far from the other values of 'depth'", "--missing", "-999")]
    [InlineData("subject#", "'subject#' looks like an id that repeats", "--group", "subject#")]
    [InlineData("CaseID", "'CaseID' looks like an id.", "--ignore", "CaseID")]
    [InlineData("code", "'code' gives 'z' away", "--ignore", "code")]
    [InlineData("score", "'score' gives 'z' away", "--ignore", "score")]
    [InlineData("cents", "'cents' gives 'y' away", "--ignore", "cents")]
    [InlineData("ticket", "'ticket' is read as categories", "--categorical", "ticket")]
    public void What_would_ruin_a_model_draws_one_warning_that_its_option_ends(
        string column, string warning, string option, string value)
    {
        string file = Table(column, i => column switch
        {
            "depth" => i % 10 == 0 ? "-999" : $"{i % 7}",
            "subject#" => $"{i / 6}",
            "CaseID" => $"{4_100_200_300 + (i * 37 % 61 * 1009L)}",
            "code" => $"batch-{Z(i)}",
            "score" => $"{(Z(i) == "yes" ? 70 : 10) + (i % 29)}.5",
            "cents" => $"{Y(i) * 100}.5",
            _ => i % 5 == 0 ? $"XY {i}" : $"{i % 6}00",
        });

        string line = Assert.Single(Warnings(Fit(file)));

        Assert.Contains(warning, line);
        Assert.Contains(option, line);
        Assert.Empty(Warnings(Fit(file, option, value)));
    }

    [Theory]
    [InlineData(",a,y,z", 1, 0)]
    [InlineData(",a,y,z", 37, 1)]
    [InlineData("a,y,z", 1, 1)]
    public void Row_names_are_no_input(string header, int step, int warnings)
    {
        string file = Write("named.csv", [header, .. Rows(i => $"{(i + 1) * step % 61 * 3}")]);

        Outcome outcome = Fit(file);

        Assert.Contains("looks like row names", outcome.Error);
        Assert.Equal(warnings, Warnings(outcome).Length);
        Assert.Equal(2, Predict("a", "1").Rows.Length);
        Assert.Contains("Inputs: 'column1', 'a'.", Fit(file, "--numeric", "column1").Succeeded().Error);
    }

    [Theory]
    [InlineData(",Response,Response,Response")]
    [InlineData("m,kg,kg,")]
    [InlineData("How many?,How old?,How much?,Again?\nQ1,Q2,Q3,Q4")]
    public void A_second_header_is_left_out_by_train_and_predict(string second)
    {
        string file = Write("survey.csv", ["c,a,y,z", second, .. Rows(i => $"{i % 7}")]);

        Assert.Contains("second header", Assert.Single(Warnings(Fit(file))));
        Assert.Equal(["no", "yes"], Classes(file, "z"));
        Assert.Equal(1 + RowCount, Run("predict", RunPath, file).Rows.Length);
    }

    [Theory]
    [InlineData("Total,300,900,", 1)]
    [InlineData("Source: made up,,,", 1)]
    [InlineData("Source: made up", 0)]
    public void Predict_takes_the_file_that_train_took(string last, int answers)
    {
        string file = Write("days.csv", ["day,a,y,z", .. Rows(i => $"2024-03-{1 + (i % 28):00}"), last]);
        Fit(file).Succeeded();

        Assert.Equal(1 + RowCount + answers, Run("predict", RunPath, file).Rows.Length);
    }

    [Fact]
    public void A_shifted_row_is_refused_once_and_can_be_skipped()
    {
        string[] rows = [.. Rows(i => $"{i % 7}")];
        string file = Write("shifted.csv", ["c,a,y,z", .. rows[..20], "free,4M,Teen,maybe", .. rows[20..]]);
        string shorter = Write("short.csv", [.. File.ReadLines(file), "1,2"]);

        Fit(file).Refused("line 22, column 'c': 'free'", "'4M'", "'Teen'", "--skip-bad-rows");
        Fit(shorter).Refused("line 63 has 2 values", "--skip-bad-rows");
        Assert.Contains("2 bad rows are skipped, at lines 22, 63", Assert.Single(Warnings(Fit(shorter, "--skip-bad-rows"))));

        Assert.Equal(["no", "yes"], Classes(shorter, "z"));
        IEnumerable<(int Index, string[] Cells)> answers = Run("predict", RunPath, shorter).Rows.Index();
        Assert.Equal([21, 62], answers.Where(row => row.Cells is ["", ""]).Select(row => row.Index));
    }

    [Fact]
    public void Constant_targets_are_left_out_together()
    {
        string file = Table("t1,t2", _ => "0,off");

        Outcome outcome = Fit(file, "--targets", "t?,y");

        Assert.Contains("'t1', 't2' have only one value", Assert.Single(Warnings(outcome)));
        Assert.Contains("Inputs: 'a', 'z'.", outcome.Error);
        Assert.Equal(["y"], Predict("a,z", "1,no").Rows[0]);
        Fit(file, "--targets", "t1,t2").Refused("'t1', 't2' have only one value");
    }

    [Fact]
    public void One_refusal_names_all_that_is_wrong_with_the_kinds()
    {
        string file = Table("c", i => $"{i % 7}");

        Fit(file, "--kind", "y=binary,z=regression,c=classes").Refused("'y' has more than two", "'z' holds text", "names 'c'");
        Fit(file, "--targets", "y,z,c", "--kind", "y=classes,z=classes,c=classes").Succeeded();
    }

    [Fact]
    public void A_name_may_hold_a_comma_and_inputs_may_be_named()
    {
        string file = Table("\"Rain, mm\"", i => $"{i % 3}");

        Outcome outcome = Fit(file, "--targets", "Rain, mm,y", "--kind", "Rain, mm=classes", "--inputs", "a*").Succeeded();

        Assert.Contains("Classes, measured by accuracy: 'Rain, mm'.", outcome.Error);
        Assert.Contains("Inputs: 'a'.", outcome.Error);
    }

    [Fact]
    public void Each_kind_of_warning_stands_once_however_wide_the_table()
    {
        string names = string.Join(',', Enumerable.Range(0, 40).Select(column => $"w{column}"));
        string Cells(string even, string odd) => string.Join(',', Enumerable.Repeat($"{even},{odd}", 20));

        Assert.Single(Warnings(Fit(Table(names, i => Cells("no", $"010{i % 7}")))));
        Assert.Equal(2, Warnings(Predict($"a,{names}", $"1,{Cells("yes", "")}")).Length);
    }

    [Theory]
    [InlineData("東京|大阪|名古屋")]
    [InlineData("テスト|データ|ア")]
    public void Shift_jis_asks_for_its_name(string labels)
    {
        Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);
        string file = Table("c", i => labels.Split('|')[i % 3]);
        File.WriteAllText(file, File.ReadAllText(file), Encoding.GetEncoding("shift_jis"));

        Fit(file).Refused("is not UTF-8. Name the encoding with --encoding", "shift_jis");
        Fit(file, "--targets", "c", "--encoding", "shift_jis").Succeeded();
        Assert.Equal(labels.Split('|').Order(StringComparer.Ordinal), Classes(file, "c"));
    }

    [Fact]
    public void Predict_takes_a_checkpoint_for_its_folder()
    {
        Train().Succeeded();

        Assert.Equal(Run("predict", RunPath, Houses).Rows, Run("predict", CheckpointPath, Houses).Rows);
    }

    [Fact]
    public void Inspect_prints_each_column_and_the_warnings_about_it()
    {
        string file =
            Write("few.csv", ["mass,at,day,town", "3 kg,8:30,2024-01-31,Ely", "-999 kg,,2024-02-01,Rye", "5 kg,9:00,,Ely"]);

        string output = Run("inspect", file).Succeeded().Output;

        string[] lines = [.. output.Split('\n').Select(line => string.Join(' ', line.Trim().Split(' ').Where(w => w != "")))];
        Assert.Contains("mass number (kg) 0 -999 to 5 1", lines);
        Assert.Contains("at time 1 08:30 to 09:00", lines);
        Assert.Contains("day date 1 2024-01-31 to 2024-02-01", lines);
        Assert.Contains("town category 0 'Ely', 'Rye'", lines);
        Assert.Contains("warning 1: -999 lies far", output);
        Assert.Contains("'town' gives 'style' away", Run("inspect", Houses, "--targets", "style").Succeeded().Output);
    }

    private static int Y(int row) => new RandomStream(row, Draw.Data).Next(50);

    private static string Z(int row) => new RandomStream(row + RowCount, Draw.Data).Next(2) == 0 ? "no" : "yes";

    private static IEnumerable<string> Rows(Func<int, string> first) =>
        Enumerable.Range(0, RowCount).Select(i => $"{first(i)},{i * 5 % 13},{Y(i)},{Z(i)}");

    private static string[] Warnings(Outcome outcome) =>
    [
        .. outcome.Succeeded().Error.Split(Environment.NewLine)
            .Where(line => line.StartsWith("warning: ", StringComparison.Ordinal)),
    ];

    /// <summary>These columns, and then a number a and the targets y and z, none of which depends on another.</summary>
    private string Table(string header, Func<int, string> cells) => Write("table.csv", [$"{header},a,y,z", .. Rows(cells)]);

    private Outcome Fit(string file, params string[] options)
    {
        string[] targets = options.Contains("--targets") ? [] : ["--targets", "y,z"];
        return Run(["train", file, "--epochs", "1", "--width", "16", "--out", RunPath, "--overwrite", .. targets, .. options]);
    }

    private Outcome Predict(params string[] lines) => Run("predict", RunPath, Write("new.csv", lines));

    private IEnumerable<string> Classes(string file, string target) =>
        Run("predict", RunPath, file, "--probabilities").Rows[0].Select(name => name.Split('='))
            .Where(name => name.Length == 2 && name[0] == target).Select(name => name[1]);
}
