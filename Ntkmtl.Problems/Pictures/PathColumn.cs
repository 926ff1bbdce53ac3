using System.Collections.Concurrent;
using Ntkmtl.Tables;
using Ntkmtl.Tables.Cells;
using Ntkmtl.Training;

namespace Ntkmtl.Problems.Pictures;

/// <summary>A column of paths, which are absolute or start from the table's folder.</summary>
internal sealed class PathColumn(Table table, Column column)
{
    private readonly CategoricalColumn cells = column.AsCategories();
    private readonly string folder = Path.GetDirectoryName(table.Path) ?? "";
    private readonly ConcurrentDictionary<string, ILookup<string, string>> listings = [];

    public string Name => column.Name;

    /// <summary>The path as the table gives it, or null where the cell is empty.</summary>
    public string? Written(int row) =>
        cells.IsMissing(row) || MissingValues.IsUsual(cells.Labels[cells.Codes[row]]) ? null : cells.Labels[cells.Codes[row]];

    /// <summary>Where the file is, or else where it should be.</summary>
    public string Locate(int row)
    {
        string written = Written(row)!, path = Path.Combine(folder, written);
        return Path.Exists(path) ? path : Find(written.Replace('\\', '/')) ?? path;
    }

    /// <summary>Names a row's file, for a sentence about it to follow.</summary>
    public string Place(int row) => $"{table.Place(row)}, column {Names.Quote(Name)}: '{PlainText.Of(Locate(row))}'";

    /// <summary>Up to so many rows with a path, spread evenly.</summary>
    public int[] Sample(int count)
    {
        int[] filled = [.. Enumerable.Range(0, cells.Count).Where(row => Written(row) is not null)];
        return Tabular.Sample.Evenly(filled, count);
    }

    // Reading a table tidies spaces and Unicode forms, and a table from Windows or macOS may differ from the disk in case.
    private string? Find(string written)
    {
        string root = Path.GetPathRoot(written) ?? "", found = root.Length > 0 ? root : folder;
        foreach (string name in written[root.Length..].Split('/', StringSplitOptions.RemoveEmptyEntries))
        {
            string exact = Path.Combine(found, name);
            string[] matches = Path.Exists(exact) ? [exact] : [.. listings.GetOrAdd(found, List)[Names.Normalize(name)]];
            if (matches is not [var only])
            {
                return null;
            }

            found = only;
        }

        return found;
    }

    private static ILookup<string, string> List(string directory)
    {
        string listed = directory.Length == 0 ? "." : directory;
        EnumerationOptions all = new() { AttributesToSkip = FileAttributes.None };
        IEnumerable<string> entries = Directory.Exists(listed) ? Directory.EnumerateFileSystemEntries(listed, "*", all) : [];
        return entries.ToLookup(entry => Names.Normalize(Path.GetFileName(entry)));
    }
}
