namespace Ntkmtl.Tables.Tests;

public sealed class ArffTests : TableTest
{
    private const string Header = "@relation r\n@attribute n numeric\n@attribute c {NA, 1, 'it\\'s'}\n@data\n";

    [Fact]
    public void Omitted_values_are_zero_or_the_first_declared_one() =>
        Assert.Equal("n Numeric: 0|2|_\nc Categorical: NA|1|it's", Show(Read(Header + "{}\n{0 2,1 1}\n{0 ?, 1 \"it's\"}")));

    [Theory]
    [InlineData("{x,X,y}", "X|x|y", "Categorical: X|x|y")]
    [InlineData("{1,1.0}", "1.0|1", "Categorical: 1.0|1")]
    [InlineData("{on,off}", "on|ON", "Categorical: on|on")]
    [InlineData("string", "'NA'|'?'|?|null", "Categorical: NA|?|_|null")]
    [InlineData("date HH:mm", "07:45|23:00", "Time: 07:45|23:00")]
    [InlineData("date 'h:mm a'", "'12:05 AM'|'1:00 PM'", "Time: 00:05|13:00")]
    [InlineData("date MM/dd/yyyy", "5/6/2021|7/8/21", "Date: 2021-05-06|2021-07-08")]
    [InlineData("date yyyyMMddHH", "2021050609", "Date: 2021-05-06 09:00:00")]
    [InlineData("date 'dd MMM'", "'3 February'", "Date: 1970-02-03")]
    [InlineData("date 'EEE MMM dd HH:mm:ss zzz yyyy'", "'Sun Jul 04 22:00:00 EDT 2021'", "Date: 2021-07-05 02:00:00")]
    [InlineData("date \"yyyy-MM-dd'T'HH:mmZ\"", "2021-05-06T10:00+0530", "Date: 2021-05-06 04:30:00")]
    public void Values_mean_what_their_attribute_declares(string type, string values, string expected) =>
        Assert.Equal($"v {expected}", Show(Read($"@attribute v {type}\n@data\n{values.Replace('|', '\n')}")));

    [Fact]
    public void A_date_in_another_order_than_the_declared_one_is_refused() =>
        AssertRefused(() => Read("@attribute v date dd/MM/yyyy\n@data\n01/13/2024"), "line 3", "declared pattern");

    [Fact]
    public void Bad_rows_can_be_skipped() => Assert.Equal(
        "n Numeric: 2\nc Categorical: 1", Show(Read(Header + "7\n2,1\nx,NA\n3,other", new() { SkipBadRows = true })));

    [Fact]
    public void Row_weights_draw_a_warning() => Assert.Contains("weights are not used", Warnings(Read(Header + "1,NA,{5}")));

    [Fact]
    public void An_ignored_attribute_is_not_checked() =>
        Assert.Equal("n Numeric: 1", Show(Read(Header + "1,other", new() { Ignore = ["c"] })));

    [Theory]
    [InlineData("1", "line 5: the row has 1 values")]
    [InlineData("1,NA,3", "line 5: the row has more than 2")]
    [InlineData("x,NA", "line 5, column 'n': 'x' is not a number")]
    [InlineData("1,other", "'other' is not among the declared")]
    [InlineData("1,'NA", "not closed")]
    [InlineData("{0 1", "not closed")]
    [InlineData("{2 1}", "'2' is no attribute's index")]
    [InlineData("{0 1, 0 2}", "at most once")]
    [InlineData("{0}", "no value")]
    public void A_bad_row_is_refused(string row, string part) => AssertRefused(() => Read(Header + row), part);

    [Theory]
    [InlineData("@attribute a relational\n@data\n1", "type 'relational'")]
    [InlineData("@attribute a {x,y\n@data\nx", "not a list")]
    [InlineData("@attribute a real\n1", "line 3: '1' is out of place")]
    [InlineData("@attribute a real", "no @data")]
    public void A_bad_header_is_refused(string text, string part) => AssertRefused(() => Read("@relation r\n" + text), part);
}
