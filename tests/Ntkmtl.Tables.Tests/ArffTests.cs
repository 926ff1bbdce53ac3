namespace Ntkmtl.Tables.Tests;

public sealed class ArffTests : TableTest
{
    private const string Header = "@relation r\n@attribute n numeric\n@attribute c {NA, 1, 'it\\'s'}\n@data\n";

    [Fact]
    public void Omitted_values_are_zero_or_the_first_declared_one() =>
        Assert.Equal("n Numeric: 0|2|_\nc Categorical: NA|1|it's", Show(Read(Header + "{}\n{0 2,1 1}\n{0 ?, 1 \"it's\"}")));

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
