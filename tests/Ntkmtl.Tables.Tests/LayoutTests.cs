using System.Text;

namespace Ntkmtl.Tables.Tests;

public sealed class LayoutTests : TableTest
{
    [Theory]
    [InlineData("x\n1,5\n2,25", "x=1.5|2.25")]
    [InlineData("full name\nAnn Lee\nBo Chan", "full name=Ann Lee|Bo Chan")]
    [InlineData("1,5;2,5\n3,5;4,5", "column1=1.5|3.5 column2=2.5|4.5")]
    [InlineData("  a   b\n  1  2.5\n 10   3", "a=1|10 b=2.5|3")]
    [InlineData("sep=:\na:b\n1:2", "a=1 b=2")]
    [InlineData(",a\n0,5\n1,7", "column1=0|1 a=5|7")]
    [InlineData("\"a\" \"b\"\nr1 x 7\nr2 y 8", "column1=r1|r2 a=x|y b=7|8")]
    [InlineData("a,b\nx,y\nz,w", "a=x|z b=y|w")]
    [InlineData("x,y\nx,w\nz,y", "column1=x|x|z column2=y|w|y")]
    [InlineData("a,b\n1,2,\n3,4,", "a=1|3 b=2|4")]
    [InlineData("a,a,a_2\n1,2,3", "a=1 a_3=2 a_2=3")]
    [InlineData("a,b\n5\" disk,1\n3\" disk,2", "a=5\" disk|3\" disk b=1|2")]
    [InlineData("a,b\n\"two\nlines\",1\n\"say \"\"hi\"\"\",=\"2\"", "a=two lines|say \"hi\" b=1|2")]
    [InlineData("tags,n\na;b,1\nc;d,2", "tags=a;b|c;d n=1|2")]
    [InlineData("a,b\nx,1\ny,2\nTotal,3\n,\n", "a=x|y b=1|2")]
    [InlineData("a,b\ntotal,1\npartial,2\ntotal,3", "a=total|partial|total b=1|2|3")]
    public void The_layout_is_inferred(string text, string expected) =>
        Assert.Equal(expected, string.Join(' ', Read(text).Columns.Select(column => $"{column.Name}={Show(column)}")));

    [Theory]
    [InlineData("", "empty")]
    [InlineData("\n \n\t\n", "holds no values")]
    [InlineData("a,b\n", "no rows")]
    [InlineData("a,b\n1,2\n3,4\n5", "line 4 has 1 value")]
    [InlineData("a,b\n\"x\ny\",2\nz,4\nw,5,6\nv,7\nu,8", "line 5 has 3 values")]
    [InlineData("a,b\n\"x\",1\n5\" disk,2\n3\" disk,3", "line 3 has a quote mark")]
    [InlineData("a,b\nx,1\ny,2\nz,\"3\nw,4", "line 4 has a quote mark")]
    [InlineData("country,2019,2020\nChad,5,9\nPeru,7,3", "--header 1 or --no-header")]
    [InlineData("a,b\nkg,cm\n1,2\n3,4\n5,6", "--header 2")]
    [InlineData("a,b\n,cm\n1,2\n3,4\n5,6", "holds units")]
    [InlineData("id,a\n1,5,2\n2,3,4", "too few values")]
    [InlineData("Title\nx,5,2\ny,3,4", "--no-header")]
    [InlineData("[{\"a\": 1}]", "JSON")]
    public void A_broken_or_ambiguous_layout_is_refused(string text, string part) => AssertRefused(() => Read(text), part);

    [Theory]
    [InlineData("a,b\n,-\nx,1\ny,2", "line 2, has no numbers")]
    [InlineData("a,b\nx,1\ny,2\nTotal,3", "The last line, 4, is labelled as a total")]
    [InlineData("a,b\n1,200,x", "one name short")]
    [InlineData("M,5\nF,3", "no header")]
    [InlineData("a,a\n5,3", "'a_2'")]
    public void A_doubtful_layout_draws_a_warning(string text, string warning) => Assert.Contains(warning, Warnings(Read(text)));

    [Fact]
    public void Options_settle_the_layout()
    {
        Assert.Equal("5", Show(Read("country,2019,2020\nChad,5,9", new() { HeaderLine = 1 })["2019"]));
        Assert.Equal("1|3", Show(Read("a,b\n\nc,d\n1,2\n3,4", new() { HeaderLine = 3 })["c"]));
        Assert.Equal("a|c", Show(Read("a,b\nc,d", new() { NoHeader = true })["column1"]));
        Assert.Equal("5|3", Show(Read("Title\nx,5,2\ny,3,4", new() { NoHeader = true })["column2"]));
        Assert.Equal("2", Show(Read("a~b\n1~2", new() { Separator = "~" })["b"]));
        Assert.Equal("x,y", Show(Read("a\tb,c\n1\tx,y", new() { Separator = "tab" })["b,c"]));
    }

    [Theory]
    [InlineData("land,1999,2001\nChad,5,9\nPeru,7,3")]
    [InlineData("Source,Made up\n\nLatest,2001\n\nland,1999,2001,\nChad,5,9,\nPeru,7,3,")]
    [InlineData("land,1999,2001\nChad,5,9\nPeru,7,3\n,,\nSource: made up,,\nLast updated: today")]
    public void The_line_with_the_targets_names_is_the_header(string text) => Assert.Equal(
        "land Categorical: Chad|Peru\n1999 Numeric: 5|7\n2001 Numeric: 9|3", Show(Read(text, new() { Targets = ["2001"] })));

    [Theory]
    [InlineData("Class-*", "", "", "Class-a Class-b", 6)]
    [InlineData("class-?", "Class-a", "", "Class-b", 5)]
    [InlineData("Class-a", "Class-*", "", "Class-a", 5)]
    [InlineData("x*", "", "", "x*", 6)]
    [InlineData("Oil,t|x1", "", "Class*", "Oil, t x1", 4)]
    public void Names_win_over_patterns_and_may_hold_commas(string targets, string ignore, string inputs, string found, int read)
    {
        static string[] Items(string list) => list.Split([',', '|'], StringSplitOptions.RemoveEmptyEntries);

        var table = Read(
            "Class-a,Class-b,x*,x1,\"Oil, t\",Oil\n1,2,3,4,5,6",
            new() { Targets = Items(targets), Ignore = Items(ignore), Inputs = Items(inputs) });

        Assert.Equal((found, read), (string.Join(' ', table.Targets.Select(column => column.Name)), table.Columns.Count));
    }

    [Fact]
    public void One_refusal_names_all_that_is_wrong_with_the_names() => AssertRefused(
        () => Read("alpha,beta\n1,2", new() { Targets = ["alpah", "z*", "beta"], Ignore = ["beta"] }),
        "no columns 'alpah', 'z*'", "Did you mean 'alpha'?", "'beta' is in both --targets and --ignore");

    [Fact]
    public void Bad_options_are_refused()
    {
        const string Text = "alpha,beta\n1,2";
        AssertRefused(() => Read(Text, new() { HeaderLine = 9 }), "--header 9");
        AssertRefused(() => Read(Text, new() { HeaderLine = 1, NoHeader = true }), "--no-header");
        AssertRefused(() => Read(Text, new() { Separator = "ab" }), "--separator");
        AssertRefused(() => Read(Text, new() { Encoding = "klingon" }), "--encoding");
        AssertRefused(() => Read(Text, new() { Ignore = ["btea"] }), "Did you mean 'beta'?");
        AssertRefused(() => Read(Text, new() { Numeric = ["beta"], Categorical = ["BETA"] }), "both");
    }

    [Fact]
    public void Columns_are_found_whatever_their_case_unless_only_case_parts_them()
    {
        var table = Read("Unit  Price,t,T\n1,2,3");

        Assert.Equal(["1", "2", "3"], new[] { " unit price", "t", "T" }.Select(name => Show(table[name])));
        AssertRefused(() => table["unit prize"], "Did you mean 'Unit Price'?");
    }

    [Fact]
    public void Rows_know_their_source_lines()
    {
        var table = Read("Title\r\n\r\na,b\r\n\"x\r\ny\",1\r\n\r\nz,2");

        Assert.Equal(("line 4", "line 7"), (table.Place(0), table.Place(1)));
    }

    [Fact]
    public void Another_code_page_needs_its_name()
    {
        var content = Encoding.GetEncoding(1251).GetBytes("city,n\nМосква,1");

        AssertRefused(() => Read(content), "line 2", "--encoding");
        Assert.Equal("Москва", Show(Read(content, new() { Encoding = "cp1251" })["city"]));
    }

    [Fact]
    public void Mixed_encodings_are_refused() =>
        AssertRefused(() => Read([.. "a,b\nZürich,1\ncaf"u8, 0xE9, .. ",2"u8]), "line 3", "--encoding");

    [Fact]
    public void Characters_that_straddle_buffers_stay_whole() => Assert.Equal(
        ["日本語😀"], Read("a,b\n" + string.Concat(Enumerable.Repeat("日本語😀,10\n", 80_000)))["a"].AsCategories().Labels);

    [Fact]
    public async Task Files_cut_short_are_refused()
    {
        var csv = Encoding.UTF8.GetBytes("a\n" + string.Join('\n', Enumerable.Range(0, 5000)));
        foreach (var content in new[] { Gzip(csv), Sample.Xlsx(Sample.Rows), await Sample.Parquet() })
        {
            AssertRefused(() => Read(content[..(content.Length / 2)]), "damaged");
        }
    }

    [Fact]
    public void A_missing_file_is_named() => AssertRefused(() => TableReader.Read(FilePath, new()), "no such file");

    [Fact]
    public void Several_sheets_need_a_choice()
    {
        var workbook = Sample.Xlsx([["a", "b"], [1.0, 2.0]], Sample.Rows);

        AssertRefused(() => Read(workbook), "'Sheet1', 'Sheet2'", "--sheet");
        AssertRefused(() => Read(workbook, new() { Sheet = "3" }), "'Sheet1', 'Sheet2'");
        Assert.Equal(Sample.Shown, Show(Read(workbook, new() { Sheet = "sheet2" })));
        Assert.Equal(Sample.Shown, Show(Read(workbook, new() { Sheet = "2" })));
    }

    [Fact]
    public void A_sheet_of_notes_is_passed_over() =>
        Assert.Equal(Sample.Shown, Show(Read(Sample.Xlsx([["Read me"], ["Prices are net."]], Sample.Rows))));

    [Fact]
    public void A_strict_workbook_is_refused_as_such()
    {
        var strict = new Workbook { Schema = "http://purl.oclc.org/ooxml/spreadsheetml/main" };

        AssertRefused(() => Read(strict.Save(Sample.Rows)), "Strict Open XML");
    }

    [Fact]
    public void A_sheet_may_store_numbers_as_text()
    {
        Assert.Equal("1.5|2.5", Show(Read(Sample.Xlsx([["a"], [1.5], ["2,5"]]))["a"]));
        AssertRefused(() => Read(Sample.Xlsx([["a"], [1.5], ["n.d."], [2.0]])), "row 3, column 'a'");
    }
}
