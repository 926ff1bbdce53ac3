using Ntkmtl.Training.Runs;

namespace Ntkmtl.Training.Tests;

public sealed class MessageTests
{
    [Fact]
    public void Settings_are_renamed_and_text_that_looks_like_one_is_not()
    {
        const string Column = "Folder";
        Message inner = $"give another {RunSetting.Folder}";
        Message outer = $"'{Column}' has {1.26:0.0}: {inner}.";

        Assert.Equal("'Folder' has 1.3: give another Folder.", outer.ToString());
        Assert.Equal("'Folder' has 1.3: give another <Folder>.", outer.ToString(setting => $"<{setting}>"));
    }

    [Fact]
    public void A_caller_of_the_library_reads_of_settings_and_not_of_flags()
    {
        var stored = new RunSpec("table", [], [], "ls", new TrainingSettings(Epochs: 2, BatchSize: 32, LearningRate: 0.1));
        RunSpec asked = stored with { Settings = stored.Settings with { BatchSize = 16 } };

        var error = new InputException(RunDifference.Describe(stored, asked)!);

        Assert.StartsWith("the run was started with BatchSize 32, not 16.", error.Message);
    }

    [Fact]
    public void Text_from_a_file_is_shown_on_one_line_without_controls() =>
        Assert.Equal("a [2J bc", PlainText.Of(" a\u001B[2J\r\n b\u200Bc\t"));
}
