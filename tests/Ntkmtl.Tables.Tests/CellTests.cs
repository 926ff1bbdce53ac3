using System.Globalization;
using CsCheck;
using Ntkmtl.Tables.Cells;

namespace Ntkmtl.Tables.Tests;

public sealed class CellTests : TableTest
{
    [Theory]
    [InlineData("1e3|+2|.5|5.|-0|1.5E-2", "1000|2|0.5|5|0|0.015")]
    [InlineData("1,5e3|2", "1500|2")]
    [InlineData("\u22123|(4.5)|6-|１２", "-3|-4.5|-6|12")]
    [InlineData("$1,200.50|-$3|7", "1200.5|-3|7")]
    [InlineData("1.200,50 €|3 €", "1200.5|3")]
    [InlineData("12,34,567|1,234", "1234567|1234")]
    [InlineData("12%|7.5 %", "12|7.5")]
    [InlineData("55kg|60.5kg|1,200.5 kg|-", "55|60.5|1200.5|_")]
    [InlineData("72,5m²|90m²", "72.5|90")]
    [InlineData("36 months|60 months", "36|60")]
    [InlineData("1|-|None|NaN|#DIV/0!", "1|_|_|_|_")]
    [InlineData("..|..|:|4", "_|_|_|4")]
    [InlineData("0,125|1,250", "0.125|1.25")]
    [InlineData("1700000001|1700000002|0", "1700000001|1700000002|0")]
    [InlineData("52.5200081|52.5200093", "52.5200081|52.5200093")]
    [InlineData("1e300|1", "1E+300|1")]
    public void Numbers_are_read(string cells, string expected) => AssertColumn(cells, ColumnKind.Numeric, expected);

    [Theory]
    [InlineData("2024-01-31 13:05:09|2024-01-31T01:00:00+02:00", "2024-01-31 13:05:09|2024-01-30 23:00:00")]
    [InlineData("1/31/2024 12:30 AM|2/1/2024 1:00 pm", "2024-01-31 00:30:00|2024-02-01 13:00:00")]
    [InlineData("3. März 2024|1st May 1999|Sept. 2, 2001|2024年1月5日", "2024-03-03|1999-05-01|2001-09-02|2024-01-05")]
    [InlineData("2024-02|Mar 2024|20240105T060000Z", "2024-02-01|2024-03-01|2024-01-05 06:00:00")]
    [InlineData("31.01.2024 9:05|2024-02-01T23:59:59Z", "2024-01-31 09:05:00|2024-02-01 23:59:59")]
    [InlineData("12/31/99|1/2/03", "1999-12-31|2003-01-02")]
    public void Dates_are_read(string cells, string expected) => AssertColumn(cells, ColumnKind.Date, expected);

    [Theory]
    [InlineData("8:05|23:59:30|-|36:00:00", "08:05|23:59:30|_|36:00")]
    [InlineData("12:10 AM|1:30 p.m.", "00:10|13:30")]
    [InlineData("18.00.00|10.15.00", "18:00|10:15")]
    [InlineData("5:30.0|1:02:03,0", "00:05:30|01:02:03")]
    public void Times_are_read(string cells, string expected) => AssertColumn(cells, ColumnKind.Time, expected);

    [Theory]
    [InlineData("None|Mild|NA|mild ", "None|Mild|_|Mild")]
    [InlineData("groß|GROSS|ok|ＯＫ", "groß|groß|ok|ok")]
    [InlineData("+|-|+", "+|-|+")]
    [InlineData("1980s|1990s", "1980s|1990s")]
    [InlineData("4G|5G", "4G|5G")]
    [InlineData("64GB|128GB|1TB", "64GB|128GB|1TB")]
    [InlineData("3A|1st|1.2.10|10-20", "3A|1st|1.2.10|10-20")]
    [InlineData("caf\u00E9|cafe\u0301|a  b|A B", "café|café|a b|a b")]
    public void Categories_are_read(string cells, string expected) => AssertColumn(cells, ColumnKind.Categorical, expected);

    [Theory]
    [InlineData("1|2|about 3", "line 4, column 'x': 'about 3' is not a number", "--numeric")]
    [InlineData("oops|2", "line 2, column 'x': 'oops' is not a number", "--categorical")]
    [InlineData("1|inf|2", "'inf' is not a number", "--missing")]
    [InlineData("1|1e999|2", "'1e999' is not a number", "--missing")]
    [InlineData("1.5|2.5|3,5", "line 4, column 'x': '3,5' is not a number with a decimal point", "--decimal")]
    [InlineData("1,234|5", "'1,234' could hold a decimal mark or a thousands separator", "--decimal")]
    [InlineData("1.234|5", "'1.234' could hold a decimal mark or a thousands separator", "--decimal")]
    [InlineData("0.1|12%|0.3", "'12%' stands among numbers with and without '%'", "--numeric")]
    [InlineData("1 kg|2 kg|500 g", "'500 g' is not a number", "--categorical")]
    [InlineData("01/02/2024|03/04/2024", "'01/02/2024' leaves the order", "--date-order dmy or --date-order mdy")]
    [InlineData("24-01-31|24-02-15", "leaves the order", "--date-order ymd")]
    [InlineData("13/01/2024|14/01/2024|01/15/2024", "'01/15/2024' is not a date in the order dmy", "--date-order")]
    [InlineData("59:30|1:02:03", "'59:30' could be hours or minutes", "h:mm:ss")]
    [InlineData("8:30|9:00|10", "'10' is a number among times", "--skip-bad-rows")]
    [InlineData("2024-01-01|2024-02-30", "'2024-02-30' is not a date", "--missing")]
    public void A_bad_or_ambiguous_cell_is_named_with_its_remedy(string cells, string cause, string remedy) =>
        AssertRefused(() => ReadColumn(cells), cause, remedy);

    [Fact]
    public void Joined_units_beside_other_text_draw_a_warning_whose_advice_works()
    {
        Assert.Contains("--missing", Warnings(ReadColumn("55kg|60kg|unknown")));
        Assert.Equal("55|60|_", Show(ReadColumn("55kg|60kg|unknown", new() { Missing = ["unknown"] })["x"]));
    }

    [Fact]
    public void Joined_units_are_text_for_a_run_of_the_first_release()
    {
        Assert.Equal("55kg|60kg", Show(ReadColumn("55kg|60kg", new() { FirstRules = true })["x"]));
        Assert.Equal("55|_", Show(ReadColumn("55 kg|60kg", new() { FirstRules = true, Numeric = ["x"] })["x"]));
    }

    [Fact]
    public void Options_settle_ambiguous_cells()
    {
        Assert.Equal("1234|5", Show(ReadColumn("1,234|5", new() { Decimal = DecimalMark.Point })["x"]));
        Assert.Equal("1.234|5", Show(ReadColumn("1,234|5", new() { Decimal = DecimalMark.Comma })["x"]));
        Assert.Equal("2024-02-01", Show(ReadColumn("01/02/2024", new() { DateOrder = DateOrder.Dmy })["x"]));
        Assert.Equal("2024-01-02", Show(ReadColumn("01/02/2024", new() { DateOrder = DateOrder.Mdy })["x"]));
        Assert.Equal("2024-01-31", Show(ReadColumn("24-01-31", new() { DateOrder = DateOrder.Ymd })["x"]));
        Assert.Equal("1|_|_", Show(ReadColumn("1|Unknown|-999.0", new() { Missing = ["unknown", "-999"] })["x"]));
        Assert.Equal("1|1|007|3+", Show(ReadColumn("1|1.0|007|3+", new() { Categorical = [" X"] })["x"]));
        Assert.Equal("k Numeric: 1|1", Show(ReadColumn("1|oops", new() { Ignore = ["x"] })));
    }

    [Fact]
    public void Labels_can_be_kept_as_written()
    {
        Assert.Equal("Bb|BB|NA|_|1.0", Show(ReadColumn("Bb|BB|NA||1.0", new() { Verbatim = ["x"] })["x"]));
        var classes = ReadColumn("10|007|2.50|-|NA", new() { Classes = ["x"] })["x"];
        Assert.Equal("10|007|2.50|_|_", Show(classes));
        Assert.Equal(["2.50", "007", "10"], classes.AsCategories().Labels);
    }

    [Fact]
    public void Whole_numbers_among_many_different_texts_are_codes()
    {
        var table = ReadColumn(string.Join('|', Enumerable.Range(0, 50).Select(i => i % 5 == 0 ? $"B/{i}" : $"{i % 9}00")));

        Assert.StartsWith("B/0|100|200", Show(table["x"]), StringComparison.Ordinal);
        Assert.Contains("many different texts", Warnings(table));
    }

    [Theory]
    [InlineData("3|4.5|-999|7", "-999")]
    [InlineData("300|2500|-200|-200|900", "-200")]
    [InlineData("1|5|3|99|99", "99")]
    [InlineData("18|70|44|-1|-1", "-1")]
    [InlineData("2|-9999.9|3|9999|9999|4", "-9999.9,9999")]
    [InlineData("-1|-1|0|1|30", null)]
    [InlineData("-200|-200|-150|40", null)]
    [InlineData("5|60|99|99", null)]
    [InlineData("0|0|0|5|10000|10000", null)]
    public void A_code_for_a_missing_value_draws_a_warning(string cells, string? codes)
    {
        var warnings = Warnings(ReadColumn(cells));

        Assert.Equal(codes is null ? [] : [codes + "."], warnings.Split("--missing ")[1..]);
        Assert.Empty(Warnings(ReadColumn(cells, new() { Missing = codes?.Split(',') ?? [] })));
    }

    [Fact]
    public void Forcing_numbers_warns_of_the_cells_that_it_drops()
    {
        var table = ReadColumn("low|low|3", new() { Numeric = ["x"] });

        Assert.Equal("_|_|3", Show(table["x"]));
        Assert.Contains("'low' at line 2, the first of 2", Warnings(table));
    }

    [Theory]
    [InlineData("unknown|unknown|3", "1 of its cells are numbers")]
    [InlineData("01067|10115", "'01067' looks like a code")]
    [InlineData("9007199254740993|1", "rounded")]
    [InlineData("NA|NA", "no values in 'x'")]
    public void Doubtful_columns_draw_a_warning(string cells, string warning) =>
        Assert.Contains(warning, Warnings(ReadColumn(cells)));

    [Fact]
    public void Other_columns_settle_an_ambiguous_one() => Assert.Equal(
        "a Numeric: 1234\nb Numeric: 2.5\nc Date: 2024-02-01\nd Date: 2024-02-13",
        Show(Read("a;b;c;d\n1.234;2,5;01/02/2024;13/02/2024")));

    [Fact]
    public void A_bad_cell_far_down_is_found() =>
        AssertRefused(() => ReadColumn(string.Join('|', Enumerable.Range(0, 20_000)) + "|1O"), "line 20002", "'1O'");

    [Fact]
    public void Ids_draw_a_warning_and_amounts_do_not()
    {
        var rows = Enumerable.Range(0, 50).Select(i => $"{i},{i * 7 % 50},u{i},{i % 3},{i * 7 % 50 * 1013},{i % 2}");

        var table = Read("No,shuffled,user,RecordID,price,paid\n" + string.Join('\n', rows));

        Assert.StartsWith("'No', 'shuffled', 'user', 'RecordID' look like ids", Warnings(table), StringComparison.Ordinal);
    }

    [Fact]
    public void Numbers_become_class_labels_in_ascending_order() =>
        Assert.Equal(["-1", "0.1", "1", "10"], ReadColumn("10|1.0|-1|+1|0.10|NA")["x"].AsCategories().Labels);

    [Fact]
    public void Numbers_parse_exactly_as_the_runtime_does()
    {
        var random = new PCG(1, 7);
        string[] formats = ["R", "F0", "F2", "F6", "E4", "G15", "G17", "F25"];
        for (var trial = 0; trial < 50_000; trial++)
        {
            var value = ((random.Next() / (double)uint.MaxValue) - 0.5) * Math.Pow(10, (int)random.Next(40) - 20);
            var text = value.ToString(formats[trial % formats.Length], CultureInfo.InvariantCulture);
            var expected = double.Parse(text, CultureInfo.InvariantCulture);
            Assert.Equal((expected, expected), (NumberText.Read(text).Point, NumberText.Read(text.Replace('.', ',')).Comma));
        }
    }

    private Table ReadColumn(string cells, TableOptions? options = null) =>
        Read("k;x\n" + string.Join('\n', cells.Split('|').Select(cell => $"1;{cell}")), options);

    private void AssertColumn(string cells, ColumnKind kind, string expected)
    {
        var column = ReadColumn(cells)["x"];
        Assert.Equal((kind, expected), (column.Kind, Show(column)));
    }
}
