using System.Globalization;
using System.Text;
using CsCheck;
using Ntkmtl.Cli.Output;

namespace Ntkmtl.Tables.Tests;

/// <summary>The sample table, saved in every form, must read as the clean file does.</summary>
public sealed class FormMatrixTests : TableTest
{
    private static readonly Dictionary<string, string[]> Choices = new()
    {
        ["separator"] = [",", ";", "\t", "|", ", "],
        ["encoding"] = ["utf-8", "utf-8 bom", "utf-16", "utf-16 bom", "utf-16BE", "utf-16BE bom", "utf-32 bom", "windows-1252"],
        ["line end"] = ["\n", "\r\n", "\r"],
        ["last line end"] = ["yes", "no"],
        ["marks"] = [".", ",", ".,", ",.", ", ", ",\u00A0", ".'"],
        ["quotes"] = ["needed", "all"],
        ["missing"] = ["", "NA", "?", "n/a", "NULL", "#N/A"],
        ["date"] =
        [
            "yyyy-MM-dd", "dd/MM/yyyy", "M/d/yyyy", "dd.MM.yyyy", "yyyy/MM/dd", "d MMM yyyy", "MMMM d, yyyy", "dd-MMM-yy",
            "yyyy-MM-ddTHH:mm:ssZ", "M/d/yyyy h:mm tt", "dddd, d MMMM yyyy",
        ],
        ["title"] = ["none", "plain", "padded", "details", "groups"],
        ["empty rows"] = ["none", "blank", "spaces", "separators"],
        ["header"] = ["plain", "absent", "upper case", "spaces"],
        ["categories"] = ["plain", "untidy"],
        ["trailing separator"] = ["no", "yes"],
        ["gzip"] = ["no", "yes"],
        ["culture"] = ["", "de-DE", "tr-TR", "ar-SA", "fr-FR"],
    };

    public static TheoryData<string, int> SingleChanges { get; } = ListSingleChanges();

    [Theory]
    [MemberData(nameof(SingleChanges))]
    public void One_change_reads_as_the_clean_file(string aspect, int choice) =>
        AssertReadsClean(Choices.ToDictionary(pair => pair.Key, pair => pair.Value[pair.Key == aspect ? choice : 0]));

    [Fact]
    public void Combined_changes_read_as_the_clean_file()
    {
        var random = new PCG(1, 2024);
        for (var trial = 0; trial < 800; trial++)
        {
            AssertReadsClean(Choices.ToDictionary(pair => pair.Key, pair => pair.Value[random.Next((uint)pair.Value.Length)]));
        }
    }

    [Theory]
    [InlineData("dense")]
    [InlineData("sparse")]
    [InlineData("parquet")]
    [InlineData("xlsx")]
    [InlineData("xlsx with title and margin")]
    public async Task Other_formats_read_as_the_clean_file(string format)
    {
        var content = format switch
        {
            "dense" => Encoding.UTF8.GetBytes(Sample.DenseArff),
            "sparse" =>
                [.. Encoding.Unicode.Preamble, .. Encoding.Unicode.GetBytes(Sample.SparseArff.ReplaceLineEndings("\r\n"))],
            "parquet" => await Sample.Parquet(),
            "xlsx" => Sample.Xlsx(Sample.Rows),
            _ => Sample.Xlsx([["Sales"], [], .. Sample.Rows.Select(row => (object?[])[null, .. row])], []),
        };

        Assert.Equal(Sample.Shown, Show(Read(content)));
        Assert.Equal(Sample.Shown, Show(Read(Gzip(content))));
    }

    private static TheoryData<string, int> ListSingleChanges()
    {
        var changes = new TheoryData<string, int> { { "nothing", 0 } };
        foreach (var (aspect, choices) in Choices)
        {
            for (var choice = 1; choice < choices.Length; choice++)
            {
                changes.Add(aspect, choice);
            }
        }

        return changes;
    }

    private static string Text(Dictionary<string, string> form)
    {
        var separator = form["separator"];
        var lines = Sample.Lines(
            separator, form["marks"][..1], form["marks"][1..], form["date"], form["missing"], form["quotes"] == "all");
        var padding = string.Concat(Enumerable.Repeat(separator, 3));
        if (form["categories"] == "untidy")
        {
            lines[4] = lines[4].Replace("Zürich", " ZÜRICH\u00A0");
        }

        lines[0] = form["header"] switch
        {
            "upper case" => lines[0].ToUpperInvariant(),
            "spaces" => lines[0].Replace("unit price", " unit  price "),
            _ => lines[0],
        };
        if (form["empty rows"] != "none")
        {
            var empty = form["empty rows"] switch { "blank" => "", "spaces" => "  ", _ => padding };
            lines = [.. lines[..3], empty, .. lines[3..], empty, empty];
        }

        string[] title = form["title"] switch
        {
            "plain" => ["Sales report", ""],
            "padded" => ["Sales" + padding, padding],
            "details" => ["# Exported by the shop; version 2", $"Date{separator}2024-05-05", ""],
            "groups" => [$"Place{separator}Order{separator}{separator}"],
            _ => [],
        };
        lines = form["header"] == "absent" ? lines[1..] : [.. title, .. lines];
        var end = (form["trailing separator"] == "yes" ? separator : "") + form["line end"];
        return string.Join(end, lines) + (form["last line end"] == "yes" ? end : "");
    }

    private void AssertReadsClean(Dictionary<string, string> form)
    {
        var text = Text(form);
        var encoding = Encoding.GetEncoding(form["encoding"].Split(' ')[0]);
        byte[] content = [.. form["encoding"].Contains(' ') ? encoding.Preamble : [], .. encoding.GetBytes(text)];
        var expected = form["header"] == "absent"
            ? Sample.Shown.Replace("city", "column1").Replace("unit price", "column2").Replace("count", "column3")
                .Replace("day", "column4")
            : Sample.Shown;

        var culture = CultureInfo.CurrentCulture;
        string actual;
        try
        {
            CultureInfo.CurrentCulture = new CultureInfo(form["culture"]);
            actual = Show(Read(form["gzip"] == "yes" ? Gzip(content) : content));
        }
        catch (TableException error)
        {
            actual = error.Text.ToString(TableFlagNames.Of);
        }
        finally
        {
            CultureInfo.CurrentCulture = culture;
        }

        Assert.True(expected.Equals(actual, StringComparison.OrdinalIgnoreCase), $"{form["encoding"]}\n{text}\ngave\n{actual}");
    }
}
