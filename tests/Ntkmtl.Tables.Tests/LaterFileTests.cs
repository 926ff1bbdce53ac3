using System.Text.Json;

namespace Ntkmtl.Tables.Tests;

/// <summary>Reading a file for prediction, with what training learnt about the columns.</summary>
public sealed class LaterFileTests : TableTest
{
    [Fact]
    public void One_ambiguous_row_reads_as_in_training()
    {
        var options = OptionsAfter("n;day;code\n2,5;13/01/2024;A\n1;14/01/2024;B");

        var table = Read("CODE ;junk;day;n\n7;?!;01/02/2024;1,234", options);

        Assert.Equal("n Numeric: 1.234\nday Date: 2024-02-01\ncode Categorical: 7", Show(table));
    }

    [Fact]
    public void A_later_file_may_show_other_conventions() => Assert.Equal(
        "n Numeric: 1.5\nday Date: 2024-01-31",
        Show(Read("n,day\n1.5,01/31/2024", OptionsAfter("n;day\n2,5;13/01/2024"))));

    [Fact]
    public void A_row_keeps_its_precision_when_it_stands_alone() => Assert.Equal(
        52.5200081, ((NumericColumn)Read("x\n52.5200081", OptionsAfter("x\n52.5200081\n52.5200093"))["x"])[0]);

    [Theory]
    [InlineData("a,b\n1,2", "a,b\n1,2\n,\n\nNA,NA\nTotal,2\n,\n", "b", "2|_|_|2|_")]
    [InlineData("b\n1", "b\n1\n\n2\n\"\"\n\n", "b", "1|_|2|_")]
    [InlineData("M,5\nF,3", "F,\nM,2", "column2", "_|2")]
    public void Every_row_is_kept(string training, string later, string column, string expected)
    {
        var options = OptionsAfter(training);
        options = options with { Columns = [.. options.Columns!.Where(spec => spec.Name == column)] };

        Assert.Equal(expected, Show(Read(later, options)[column]));
    }

    [Theory]
    [InlineData("-,$,", 12, "row of units")]
    [InlineData("cm,kg,", 12, "row of units")]
    [InlineData(",,Elsewhere", 13, "has no numbers")]
    [InlineData("unknown,unknown,", 13, "has no numbers")]
    public void A_row_of_units_that_training_lacked_is_left_out_but_a_row_of_gaps_is_kept(string first, int rows, string warning)
    {
        var options = OptionsAfter("a,b,town\n1,2,Cliff") with { Missing = ["unknown"] };

        var table = Read($"a,b,town\n{first}\n" + string.Concat(Enumerable.Repeat("1,2,Cliff\n", 12)), options);

        Assert.Equal(rows, table.RowCount);
        Assert.Contains(warning, Warnings(table));
    }

    [Fact]
    public void A_row_of_other_units_than_in_training_is_refused()
    {
        var options = OptionsAfter("a,b\n1,2") with { SecondHeader = ["cm", "kg"] };

        AssertRefused(() => Read("a,b\ncm,lb\n" + string.Concat(Enumerable.Repeat("1,2\n", 12)), options), "'lb'");
    }

    [Fact]
    public void A_markdown_fence_is_no_row_in_training_or_later()
    {
        const string Fenced = "```csv\na,b\n1,2\n3,4\n5,6\n```\n";

        Assert.Equal("a Numeric: 1|3|5\nb Numeric: 2|4|6", Show(Read(Fenced)));
        Assert.Equal("a Numeric: 1|3|5\nb Numeric: 2|4|6", Show(Read(Fenced, OptionsAfter(Fenced))));
    }

    [Fact]
    public void A_missing_column_or_a_bad_cell_is_refused()
    {
        var options = OptionsAfter("width,height\n1,2") with { Ignore = ["absent"] };

        AssertRefused(() => Read("width,heigth\n1,2", options), "no column 'height'", "'heigth'");
        AssertRefused(() => Read("width,height\n1,tall", options), "line 2, column 'height': 'tall' is not a number");
    }

    [Theory]
    [InlineData("5 kg", "5 lb", "the unit 'lb', but had the unit 'kg'")]
    [InlineData("5kg", "5lb", "the unit 'lb', but had the unit 'kg'")]
    [InlineData("$5", "5 €", "the unit '€', but had the unit '$'")]
    [InlineData("5%", "0.05", "no unit, but had the unit '%'")]
    [InlineData("0.05", "5%", "the unit '%', but had no unit")]
    public void Another_unit_is_refused(string training, string later, string fault)
    {
        var options = OptionsAfter($"x,n\n{training},1");

        AssertRefused(() => Read($"x,n\n{later},1", options), "line 2, column 'x'", fault);
    }

    [Fact]
    public void Bare_numbers_are_taken_in_the_unit_of_training_with_a_warning() =>
        Assert.Contains("had the unit 'kg'", Warnings(Read("x,n\n5,1", OptionsAfter("x,n\n5 kg,1"))));

    [Fact]
    public void Options_survive_json()
    {
        var options = new TableOptions
        {
            Separator = "\t",
            Decimal = DecimalMark.Comma,
            HeaderLine = 2,
            Missing = ["x"],
            Columns = [new("a", ColumnKind.Date, DateOrder: DateOrder.Mdy, Float64: true)],
        };

        Assert.Equivalent(options, JsonSerializer.Deserialize<TableOptions>(JsonSerializer.Serialize(options)), strict: true);
    }

    private TableOptions OptionsAfter(string training) =>
        new() { Columns = [.. Read(training).Columns.Select(column => column.Spec)], KeepEmptyRows = true };
}
