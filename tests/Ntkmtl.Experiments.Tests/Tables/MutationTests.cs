using System.Text;
using CsCheck;
using Ntkmtl.Experiments.Tables;

namespace Ntkmtl.Experiments.Tests.Tables;

/// <summary>Damaged files end in a table or in our own one-line error, never in another exception or a hang.</summary>
public sealed class MutationTests : TableTest
{
    private static readonly byte[][] Fragments =
    [
        .. new[]
        {
            "\"", "'", "\\", "{", "}", ",", ";", "\t", " ", "\n", "\r", "\0", "%", "?", "-", "(", ")", ".", "/", ":", "e",
            "$", "€", "é", "\uFEFF", "\uFFFF", "\u0301", "😀", "@data\n", "@attribute ", " date ", "sep=", "Total",
            "99999999999999999999", "1e999", "0000", "T25:61", " 1:00 pm", "May", "NA",
        }.Select(Encoding.UTF8.GetBytes),
    ];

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
            .Count(trial => IsRefused(Mutate(original, random), options[trial % options.Length])));

        // Only gzip has a checksum over all of its content.
        Assert.InRange(refused, 1, format == "gzip" ? trials : trials - 1);
    }

    internal static byte[] Mutate(byte[] original, PCG random)
    {
        int Below(int bound) => bound == 0 ? 0 : (int)random.Next((uint)bound);
        var bytes = original;
        for (var edits = 1 + Below(4); edits > 0; edits--)
        {
            var from = Below(bytes.Length);
            var to = from + Below(Math.Min(30, bytes.Length - from));
            bytes = Below(8) switch
            {
                0 => bytes[..from],
                1 => [.. bytes[..from], .. bytes[to..]],
                2 => [.. bytes[..to], .. bytes[from..]],
                3 or 4 => [.. bytes[..from], (byte)Below(256), .. bytes.Skip(from + 1)],
                _ => [.. bytes[..from], .. Fragments[Below(Fragments.Length)], .. bytes[from..]],
            };
        }

        return bytes;
    }

    private bool IsRefused(byte[] content, TableOptions options)
    {
        try
        {
            var table = Read(content, options);
            Assert.All(table.Columns, column => Assert.Equal(table.RowCount, column.AsCategories().Count));
            return false;
        }
        catch (InputException error)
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
