using System.IO.Compression;
using System.Text;
using Ntkmtl.Cli.Output;

namespace Ntkmtl.Tables.Tests;

/// <summary>Reads content through a real file, and shows tables as text that is easy to compare.</summary>
public abstract class TableTest : IDisposable
{
    private readonly DirectoryInfo folder = Directory.CreateTempSubdirectory("ntkmtl-tables");

    static TableTest() => Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);

    protected string FilePath => Path.Combine(folder.FullName, "table");

    public void Dispose()
    {
        folder.Delete(recursive: true);
        GC.SuppressFinalize(this);
    }

    protected static byte[] Gzip(byte[] content)
    {
        using var packed = new MemoryStream();
        using (var packer = new GZipStream(packed, CompressionLevel.Optimal))
        {
            packer.Write(content);
        }

        return packed.ToArray();
    }

    /// <summary>The cells, with _ for a missing one.</summary>
    private protected static string Show(Column column)
    {
        var categories = column.AsCategories();
        return string.Join('|', categories.Codes.ToArray().Select(code => code < 0 ? "_" : categories.Labels[code]));
    }

    private protected static string Show(Table table) =>
        string.Join('\n', table.Columns.Select(column => $"{column.Name} {column.Kind}: {Show(column)}"));

    private protected static string Warnings(Table table) =>
        string.Join('\n', table.Notes.Where(note => note.IsWarning).Select(note => note.Text.ToString(TableFlagNames.Of)));

    private protected Table Read(string text, TableOptions? options = null) => Read(Encoding.UTF8.GetBytes(text), options);

    private protected Table Read(byte[] content, TableOptions? options = null, TableLimits? limits = null)
    {
        File.WriteAllBytes(FilePath, content);
        return TableReader.Read(FilePath, options ?? new(), limits ?? TableLimits.Default);
    }

    /// <summary>Asserts a one-line error that names the file and holds each of the parts.</summary>
    protected void AssertRefused(Func<object> read, params string[] parts)
    {
        var message = Assert.Throws<TableException>(read).Text.ToString(TableFlagNames.Of);
        Assert.StartsWith($"{FilePath}: ", message, StringComparison.Ordinal);
        Assert.DoesNotContain('\n', message);
        Assert.All(parts, part => Assert.Contains(part, message, StringComparison.Ordinal));
    }
}
