using System.Globalization;

namespace Ntkmtl.Tables.Cells;

/// <summary>A row's position in the table, from 0, and in the file, from 1.</summary>
internal readonly record struct RowPlace(int Row, int Line);

/// <summary>Takes the cells of one column from a file of any format, and passes on those that are not missing.</summary>
internal abstract class CellSink(MissingValues missing)
{
    protected MissingValues Missing => missing;

    /// <param name="text">The cell.</param>
    /// <param name="place">Its row.</param>
    /// <param name="isTyped">Whether the format has its own mark for a missing value, so that NA may be a label.</param>
    public void AddText(ReadOnlySpan<char> text, RowPlace place, bool isTyped = false)
    {
        text = Names.Trim(text);
        if (!missing.Matches(text))
        {
            OnText(text, place);
        }
        else if (!text.IsEmpty && !missing.MatchesExtra(text))
        {
            OnMissingWord(text, place, isTyped);
        }
    }

    /// <summary>Takes a category that the file declares, so that "NA" is a value like any other.</summary>
    public void AddDeclared(ReadOnlySpan<char> text, RowPlace place)
    {
        text = Names.Trim(text);
        if (!text.IsEmpty && !missing.MatchesExtra(text))
        {
            OnText(text, place);
        }
    }

    public void AddNumber(double number, RowPlace place)
    {
        if (double.IsInfinity(number))
        {
            AddText(number > 0 ? "inf" : "-inf", place);
        }
        else if (!double.IsNaN(number) && !missing.Matches(number))
        {
            OnNumber(number, place);
        }
    }

    public void AddDate(double days, RowPlace place) => OnDate(days, place);

    public void AddTime(double hours, RowPlace place) => OnTime(hours, place);

    public void Add(object? value, RowPlace place)
    {
        switch (value)
        {
            case double number:
                AddNumber(number, place);
                break;
            case DateTime date:
                OnDate(DateText.Days(date), place);
                break;
            case TimeSpan time:
                OnTime(time.TotalHours, place);
                break;
            case Quantity quantity when missing.Matches(quantity.Value):
                break;
            case Quantity quantity:
                OnQuantity(quantity, place);
                break;
            default:
                AddText(Convert.ToString(value, CultureInfo.InvariantCulture), place);
                break;
        }
    }

    protected abstract void OnText(ReadOnlySpan<char> text, RowPlace place);

    protected abstract void OnNumber(double number, RowPlace place);

    protected abstract void OnDate(double days, RowPlace place);

    protected abstract void OnTime(double hours, RowPlace place);

    protected abstract void OnQuantity(Quantity quantity, RowPlace place);

    /// <summary>Gets a usual spelling of a missing value, such as NA.</summary>
    protected virtual void OnMissingWord(ReadOnlySpan<char> text, RowPlace place, bool isTyped)
    {
    }
}
