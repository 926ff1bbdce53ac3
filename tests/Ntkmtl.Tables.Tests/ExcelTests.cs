namespace Ntkmtl.Tables.Tests;

public sealed class ExcelTests : TableTest
{
    [Theory]
    [InlineData(0.55, "0%", "Numeric 55 %")]
    [InlineData(0.0725, "0.00%;[Red]-0.00%", "Numeric 7.25 %")]
    [InlineData(55, "0\"%\"", "Numeric 55 %")]
    [InlineData(70, "0.0\" kg\"", "Numeric 70 kg")]
    [InlineData(5, "#,##0.00\\ [$€-407]", "Numeric 5 €")]
    [InlineData(5, "_(\"$\"* #,##0_)", "Numeric 5 $")]
    [InlineData(5, "[$-409]0.0", "Numeric 5 ")]
    [InlineData(0.75, "h:mm AM/PM", "Time 18:00 ")]
    [InlineData(0, "hh:mm:ss", "Time 00:00 ")]
    [InlineData(1.5, "[h]:mm", "Time 36:00 ")]
    [InlineData(45_292.5, "h:mm", "Date 2024-01-01 12:00:00 ")]
    public void A_format_gives_a_cell_its_meaning(double value, string format, string expected)
    {
        var column = Read(Sample.Xlsx([["x"], [new Formatted(value, format)]]))["x"];

        Assert.Equal(expected, $"{column.Kind} {Show(column)} {column.Spec.Unit}");
    }

    [Theory]
    [InlineData("1")]
    [InlineData("true")]
    public void Dates_may_count_from_1904(string flag)
    {
        static object[] Row(double day) => [new Formatted(day, "yyyy-mm-dd"), new Formatted(0.25, "h:mm")];

        var table = Read(new Workbook { Date1904 = flag }.Save([["day", "at"], Row(43_830), Row(10), Row(60)]));

        Assert.Equal("day Date: 2024-01-01|1904-01-11|1904-03-01\nat Time: 06:00|06:00|06:00", Show(table));
    }

    [Fact]
    public void A_merged_cell_belongs_to_each_of_its_rows_and_a_merged_title_stays_a_title()
    {
        object?[][] rows = [["Yields"], ["farm", "n", "m"], ["Ash", 1.0, 7.0], [null, 2.0], [null, 3.0, 8.0], [null, 4.0, 9.0]];

        var table = Read(new Workbook { Merged = ["A1:C1", "A3:A5", "C3:C4"] }.Save(rows));

        Assert.Equal("farm Categorical: Ash|Ash|Ash|_\nn Numeric: 1|2|3|4\nm Numeric: 7|7|8|9", Show(table));
    }

    [Fact]
    public void The_first_rules_still_read_as_they_did()
    {
        object?[][] rows =
        [
            ["share", "at", "long", "day"],
            [new Formatted(0.5, "0%"), new Formatted(0.25, "h:mm"), new Formatted(1.5, "[h]:mm"), new DateTime(2024, 1, 1)],
            [null, null, null, new DateTime(2024, 1, 2)],
        ];

        var table = Read(new Workbook { Merged = ["A2:A3"], Date1904 = "true" }.Save(rows), new() { FirstRules = true });

        Assert.Equal(
            "share Numeric: 0.5|_\nat Date: 1899-12-31 06:00:00|_\nlong Categorical: 1.12:00:00|_\n"
            + "day Date: 2024-01-01|2024-01-02",
            Show(table));
        Assert.Contains("four years early", Warnings(table));
    }
}
