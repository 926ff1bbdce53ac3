using System.Numerics;
using System.Runtime.InteropServices;
using ParquetSharp;

namespace Ntkmtl.Tables.Tests;

public sealed class ParquetTests : TableTest
{
    [Theory]
    [InlineData(ParquetDataPageVersion.V1, Encoding.Plain, "True|_|False|True")]
    [InlineData(ParquetDataPageVersion.V2, Encoding.Rle, "False|_|False|False")]
    public void Booleans_are_read_from_pages_of_both_versions(ParquetDataPageVersion version, Encoding encoding, string atFirst)
    {
        var file = One<bool?>([true, null, false, true], builder => builder.DataPageVersion(version).Encoding(encoding));

        Assert.Equal("True|_|False|True", Show(Read(file)["v"]));
        Assert.Equal(atFirst, Show(Read(file, new() { FirstRules = true })["v"]));
    }

    [Theory]
    [InlineData(Compression.Lz4Hadoop)]
    [InlineData(Compression.Lz4)]
    [InlineData(Compression.Zstd)]
    [InlineData(Compression.Brotli)]
    public void Each_codec_is_read_past_the_end_of_a_batch(Compression codec)
    {
        double?[] values = [.. Enumerable.Range(0, 10_000).Select(i => i % 7 == 0 ? (double?)null : i / 4.0)];

        var column = (NumericColumn)Read(One(values, builder => builder.Compression(codec)))["v"];

        Assert.Equal(values.Select(value => value ?? double.NaN), Enumerable.Range(0, column.Count).Select(row => column[row]));
    }

    [Fact]
    public void Stored_values_mean_what_their_type_says()
    {
        Assert.Equal("v Numeric: 1.5|-2", Show(Read(One([(Half)1.5, (Half)(-2)]))));
        Assert.Equal("v Numeric: 4000000000", Show(Read(One([4_000_000_000u]))));
        Assert.Equal("v Time: 08:30", Show(Read(One([TimeSpan.FromHours(8.5)]))));
        Assert.Equal("v Categorical: 0x00FF|ab", Show(Read(One<byte[]>([[0, 255], [97, 98]]))));
        Assert.Equal("v Numeric: -12.5", Show(Read(ParquetFile.Stored(LogicalType.Decimal(6, 2), PhysicalType.Int32, [-1250]))));
        Assert.Equal(
            "v Date: 1970-01-03 00:00:01",
            Show(Read(ParquetFile.Stored(LogicalType.None(), PhysicalType.Int96, [new Int96(1_000_000_000, 0, 2_440_590)]))));
    }

    [Fact]
    public void A_decimal_may_have_38_digits()
    {
        var digits = GC.AllocateArray<byte>(16, pinned: true);
        ((IBinaryInteger<Int128>)(Int128)(-987_625 * BigInteger.Pow(10, 28))).WriteBigEndian(digits);
        FixedLenByteArray[] values = [new(Marshal.UnsafeAddrOfPinnedArrayElement(digits, 0))];

        var file = ParquetFile.Stored(LogicalType.Decimal(38, 30), PhysicalType.FixedLenByteArray, values, digits.Length);

        GC.KeepAlive(digits);
        Assert.Equal("v Numeric: -9876.25", Show(Read(file)));
    }

    [Fact]
    public void Text_that_spells_NA_is_a_label_but_not_among_numbers()
    {
        var countries = One(["NA", null, "ZA"]);

        Assert.Equal("NA|_|ZA", Show(Read(countries)["v"]));
        Assert.Equal("_|_|ZA", Show(Read(countries, new() { Missing = ["NA"] })["v"]));
        Assert.Equal("_|_|ZA", Show(Read(countries, new() { FirstRules = true })["v"]));
        Assert.Equal("v Numeric: _|2", Show(Read(One(["NA", "2"]))));
    }

    [Fact]
    public void A_later_file_means_by_NA_what_the_first_did()
    {
        TableOptions After(Table first) => new() { Columns = [first["v"].Spec] };

        Assert.Equal("NA|_", Show(Read("v\nNA\nnull", After(Read(One(["NA", "ZA"]))))["v"]));
        Assert.Equal("_|ZA", Show(Read(One(["NA", "ZA"]), After(Read("v\nNA\nZA")))["v"]));
    }

    [Fact]
    public void All_lists_are_named_at_once_and_can_be_left_out()
    {
        var file = ParquetFile.Save([new Column<int[]>("a"), new Column<int[]>("b"), new Column<int>("n")], group =>
        {
            group.Write<int[]>([[1, 2]]);
            group.Write<int[]>([[3]]);
            group.Write([5]);
        });

        AssertRefused(() => Read(file), "'a', 'b'", "--ignore");
        Assert.Equal("n Numeric: 5", Show(Read(file, new() { Ignore = ["a", "b"] })));
    }

    [Fact]
    public void A_bad_row_can_be_skipped() =>
        Assert.Equal("1|_|3", Show(Read(One(["1", "two", null, "3"]), new() { SkipBadRows = true })["v"]));

    private static byte[] One<T>(T[] values, Action<WriterPropertiesBuilder>? configure = null) =>
        ParquetFile.Save([new Column<T>("v")], group => group.Write(values), configure);
}
