using System.Globalization;

namespace Ntkmtl.Tables.Sources;

/// <summary>Tells headers of unusual shapes by the rows below them.</summary>
internal static class HeaderShape
{
    private const int FewestRows = 8;

    /// <summary>Whether the header is one name short because each row starts with its own name, as R writes tables.</summary>
    public static bool LacksRowNames(HeadRow header, List<HeadRow> rows)
    {
        static bool StartsWithName(HeadRow row) =>
            row.Look(0) == CellLook.Text || long.TryParse(row.Cells[0], CultureInfo.InvariantCulture, out _);

        // A header that starts with id has named the first column already.
        if (IdColumns.IsIdName(header.Cells[0]))
        {
            return false;
        }

        var width = header.Cells.Length + 1;
        return header.Filled > 1 && header.Filled == header.Cells.Length && header.Count(CellLook.Text) > 0
            && rows.All(row => row.Cells.Length == width && StartsWithName(row))
            && 2 * rows.Count(row => row.Extent == width) > rows.Count
            && rows.DistinctBy(row => row.Cells[0]).Count() == rows.Count;
    }

    /// <summary>Whether the first of these rows holds units, or a survey's second line of names, and not values.</summary>
    public static bool StartsWithSecondHeader(List<HeadRow> rows)
    {
        if (rows.Count <= FewestRows || rows[0].Count(CellLook.NumberOrDate) > 0)
        {
            return false;
        }

        var (first, later) = (rows[0], rows[1..]);
        var texts = Enumerable.Range(0, first.Extent).Where(column => first.Look(column) == CellLook.Text).ToList();
        List<string> Below(int column) =>
            [.. later.Where(row => row.Look(column) == CellLook.Text).Select(row => Names.Normalize(row.Cells[column]))];
        bool Recurs(int column) => Below(column).Contains(Names.Normalize(first.Cells[column]));

        // A new text says nothing in a column of names, but stands out above numbers or a few categories.
        bool StandsOut(int column) => 4 * Below(column).Distinct().Count() <= later.Count;
        var odd = texts.Count(StandsOut);
        var lacksNumbers = later.All(row => row.Count(CellLook.NumberOrDate) > 1);
        return odd >= (lacksNumbers ? 1 : 2) && 2 * odd >= texts.Count && !texts.Any(Recurs);
    }
}
