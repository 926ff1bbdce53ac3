using System.Globalization;
using Ntkmtl.Tables.Cells;

namespace Ntkmtl.Tables.Sources;

internal enum CellLook
{
    Blank,
    Missing,
    NumberOrDate,
    Text,
}

/// <summary>One of a file's first rows, from which the separator and the header are inferred.</summary>
internal sealed class HeadRow
{
    private static readonly MissingValues UsualMissing = new([]);

    private readonly CellLook[] looks;

    public HeadRow(int line, object?[] values)
    {
        Line = line;
        Cells = Array.ConvertAll(values, value => value switch
        {
            DateTime date => DateText.Label(DateText.Days(date)),
            TimeSpan time => ClockText.Label(time.TotalHours),
            _ => Names.Tidy(Convert.ToString(value, CultureInfo.InvariantCulture)),
        });
        looks = [.. values.Zip(Cells, (value, cell) => value is TimeSpan or Quantity ? CellLook.NumberOrDate : LookOf(cell))];
        Filled = looks.Count(look => look != CellLook.Blank);
        Extent = Array.FindLastIndex(looks, look => look != CellLook.Blank) + 1;
    }

    public int Line { get; }

    public string[] Cells { get; }

    public int Filled { get; }

    /// <summary>The count of cells up to the last that is not blank.</summary>
    public int Extent { get; }

    public CellLook Look(int column) => column < looks.Length ? looks[column] : CellLook.Blank;

    public int Count(CellLook look) => looks.Count(other => other == look);

    public static CellLook LookOf(string cell) =>
        cell.Length == 0 ? CellLook.Blank
        : UsualMissing.Matches(cell) || UsualMissing.IsPlaceholder(cell) ? CellLook.Missing
        : NumberText.Read(cell).IsNumber || DateText.Read(cell).IsDate ? CellLook.NumberOrDate
        : CellLook.Text;
}
