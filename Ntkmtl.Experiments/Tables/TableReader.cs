using System.Globalization;
using nietras.SeparatedValues;

namespace Ntkmtl.Experiments.Tables;

/// <summary>Reads a plain CSV file into typed columns.</summary>
internal static class TableReader
{
    public static Table Read(string path, TableOptions options)
    {
        if (!File.Exists(path))
        {
            throw new InputException($"{path}: there is no such file.");
        }

        using var reader = Sep.Reader(o => o with { HasHeader = false, Unescape = true }).FromFile(path);
        var rows = new List<string[]>();
        foreach (var row in reader)
        {
            rows.Add(row[..].ToStringsArray());
        }

        var skipped = options.NoHeader ? 0 : 1;
        var names = rows[0].Select((name, i) => options.NoHeader ? $"column{i + 1}" : Names.Tidy(name)).ToList();
        var columns = new List<Column>();
        foreach (var name in options.Columns?.Select(spec => spec.Name) ?? names.Where(name => !Has(options.Ignore, name)))
        {
            var index = names.FindIndex(other => Has([other], name));
            var cells = index >= 0
                ? rows.Skip(skipped).Select(row => row[index].Trim() is "" or "NA" or "?" ? null : row[index]).ToList()
                : throw Names.NoSuchColumn(path, name, names);
            var known = options.Columns?.First(spec => spec.Name == name).Kind;
            if (known != ColumnKind.Categorical && !Has(options.Categorical, name)
                && cells.All(cell => cell is null || float.TryParse(cell, CultureInfo.InvariantCulture, out _)))
            {
                var values = cells.Select(cell => cell is null ? float.NaN : float.Parse(cell, CultureInfo.InvariantCulture));
                columns.Add(new NumericColumn(new(name, ColumnKind.Numeric), values.ToArray()));
                continue;
            }

            var labels = cells.OfType<string>().DistinctBy(Names.Normalize).OrderBy(Names.Normalize, StringComparer.Ordinal).ToList();
            var codes = labels.Index().ToDictionary(label => Names.Normalize(label.Item), label => label.Index);
            columns.Add(new CategoricalColumn(
                new(name, ColumnKind.Categorical), [.. cells.Select(cell => cell is null ? -1 : codes[Names.Normalize(cell)])], labels));
        }

        return new Table(path, columns, [.. Enumerable.Range(skipped + 1, rows.Count - skipped)], "line", []);
    }

    private static bool Has(IEnumerable<string> names, string name) => names.Any(n => Names.Normalize(n) == Names.Normalize(name));
}
