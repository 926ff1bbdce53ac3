namespace Ntkmtl.Tables.Cells;

/// <summary>Counts the cells of one sort, and keeps the first for messages.</summary>
internal sealed class Tally
{
    public int Count { get; private set; }

    public RowPlace Place { get; private set; }

    public string Text { get; private set; } = "";

    public void Add(ReadOnlySpan<char> text, RowPlace place)
    {
        if (Count++ == 0)
        {
            (Place, Text) = (place, Names.Quote(text));
        }
    }
}
