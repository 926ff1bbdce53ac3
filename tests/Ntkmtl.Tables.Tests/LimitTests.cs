using System.Text;

namespace Ntkmtl.Tables.Tests;

public sealed class LimitTests : TableTest
{
    [Theory]
    [InlineData("csv")]
    [InlineData("arff")]
    [InlineData("parquet")]
    [InlineData("xlsx")]
    public async Task Each_limit_holds_in_each_format(string format)
    {
        var content = format switch
        {
            "csv" => Gzip(Encoding.UTF8.GetBytes(string.Join('\n', Sample.Lines()))),
            "arff" => Gzip(Encoding.UTF8.GetBytes(Sample.SparseArff)),
            "parquet" => await Sample.Parquet(),
            _ => Sample.Xlsx(Sample.Rows),
        };

        AssertRefused(() => Read(content, limits: new() { Rows = 4 }), "more than 4 rows");
        AssertRefused(() => Read(content, limits: new() { Columns = 3 }), "more than 3 columns");
        AssertRefused(() => Read(content, limits: new() { Cells = 19 }), "more than 19 cells");
        AssertRefused(() => Read(content, limits: new() { Categories = 2 }), "'city' has more than 2 categories", "--ignore");
        AssertRefused(() => Read(content, limits: new() { MemoryBytes = 100 }), "memory");
        AssertRefused(() => Read(content, limits: new() { UnpackedBytes = 100 }), "unpacks to more than");
        Assert.Equal(5, Read(content, limits: new() { Rows = 20, Columns = 4, Categories = 3, MemoryBytes = 120 }).RowCount);
    }

    [Fact]
    public void A_file_that_unpacks_out_of_all_proportion_is_refused() => AssertRefused(
        () => Read(Gzip([.. Enumerable.Repeat((byte)'\n', 3_000_000)]), limits: new() { AlwaysUnpackedBytes = 1000 }), "unpacks");

    [Fact]
    public void An_endless_line_is_refused() => AssertRefused(() => Read("a\n" + new string('x', 8_100_000)), "line 2 is longer");

    [Fact]
    public void A_quote_that_swallows_the_file_is_refused() =>
        AssertRefused(() => Read("a,b\n1,\"2\n" + new StringBuilder().Insert(0, "3,4\n", 9_000_000)), "line 2 has a quote");
}
