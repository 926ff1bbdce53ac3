using System.Text;
using CsCheck;

namespace Ntkmtl.Tables.Tests;

/// <summary>Damaged files end in a table or in our own one-line error, never in another exception or a hang.</summary>
public sealed class MutationTests : TableTest
{
    [Theory(Timeout = 300_000)]
    [InlineData("dense", 2000)]
    [InlineData("sparse", 2000)]
    [InlineData("csv", 1000)]
    [InlineData("european", 1000)]
    [InlineData("one column", 500)]
    [InlineData("gzip", 200)]
    [InlineData("xlsx", 200)]
    [InlineData("parquet", 400)]
    public async Task A_mutated_file_gives_a_table_or_our_error(string format, int trials)
    {
        var original = format switch
        {
            "dense" => Encoding.UTF8.GetBytes(Sample.DenseArff),
            "sparse" => Encoding.UTF8.GetBytes(Sample.SparseArff),
            "csv" => Encoding.UTF8.GetBytes(string.Join('\n', Sample.Lines())),
            "european" =>
                Encoding.Latin1.GetBytes("Title\r\n" + string.Join("\r\n", Sample.Lines(";", ",", ".", "d.M.yyyy H:mm"))),
            "one column" => [.. "x\n1,5\n(2)\n"u8],
            "gzip" => Gzip(Encoding.UTF8.GetBytes(Sample.DenseArff)),
            "xlsx" => Sample.Xlsx(Sample.Rows),
            _ => await Sample.Parquet(),
        };
        TableOptions[] options =
        [
            new(), new(), new() { NoHeader = true, Missing = ["3"] }, new() { HeaderLine = 2, KeepEmptyRows = true },
            new() { Columns = [new("day", ColumnKind.Date), new("count", ColumnKind.Numeric)], Numeric = ["count", "day"] },
        ];

        var random = new PCG(1, 11);
        var refused = await Task.Run(() => Enumerable.Range(0, trials)
            .Count(trial => IsRefused(Damage.Mutate(original, random), options[trial % options.Length])));

        // Only gzip has a checksum over all of its content.
        Assert.InRange(refused, 1, format == "gzip" ? trials : trials - 1);
    }

    private bool IsRefused(byte[] content, TableOptions options)
    {
        try
        {
            var table = Read(content, options);
            Assert.All(table.Columns, column => Assert.Equal(table.RowCount, column.AsCategories().Count));
            return false;
        }
        catch (TableException error)
        {
            Assert.DoesNotContain('\n', error.Message);
            return true;
        }
        catch (Exception error)
        {
            throw new InvalidOperationException($"Failed on the bytes {Convert.ToBase64String(content)}", error);
        }
    }
}
