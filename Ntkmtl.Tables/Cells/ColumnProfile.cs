using System.Globalization;

namespace Ntkmtl.Tables.Cells;

/// <summary>The first pass over a column: what its cells could be, without storing them.</summary>
internal sealed class ColumnProfile(MissingValues missing, bool firstRules) : CellSink(missing)
{
    private const int DigitsOfFloat64 = 15;
    private const int MostKnownTexts = 1000;

    private readonly NumberRange withPoint = new();
    private readonly NumberRange withComma = new();
    private readonly Tally[] notInOrder = [new(), new(), new()];
    private readonly bool[] ordersDiffer = new bool[3];

    // Categories repeat, and proving that one is no number or date is slow.
    private HashSet<string>? knownTexts;

    public Tally BareNumbers { get; } = new();

    /// <summary>Numbers with <see cref="Unit"/>. Those with any other unit count as text.</summary>
    public Tally UnitNumbers { get; } = new();

    public string? Unit { get; private set; }

    /// <summary>How many of <see cref="UnitNumbers"/> are written as 55kg is.</summary>
    public int JoinedNumbers { get; private set; }

    public int NumberCount => BareNumbers.Count + UnitNumbers.Count;

    public Tally PointOnly { get; } = new();

    public Tally CommaOnly { get; } = new();

    /// <summary>Such as 1.234, which is a different number under each decimal mark.</summary>
    public Tally AmbiguousPoints { get; } = new();

    public Tally AmbiguousCommas { get; } = new();

    public Tally LeadingZeros { get; } = new();

    public Tally OverlongWholeNumbers { get; } = new();

    public Tally Dates { get; } = new();

    public Tally AmbiguousDates { get; } = new();

    public Tally Times { get; } = new();

    /// <summary>Such as 10.15.00, which count among the dates too.</summary>
    public int DatesThatMayBeTimes { get; private set; }

    public Tally TimesWithSeconds { get; } = new();

    /// <summary>Such as 59:30, which may be hours or minutes.</summary>
    public Tally LongTimesWithoutSeconds { get; } = new();

    public Tally Placeholders { get; } = new();

    public Tally Texts { get; } = new();

    /// <summary>The different texts, or the first thousand of them.</summary>
    public IReadOnlyCollection<string> DifferentTexts => knownTexts ?? [];

    public bool IsEmpty => NumberCount + Dates.Count + Times.Count + Placeholders.Count + Texts.Count == 0;

    public NumberRange Range(DecimalMark mark) => mark == DecimalMark.Point ? withPoint : withComma;

    public Tally NotWith(DecimalMark mark) => mark == DecimalMark.Point ? CommaOnly : PointOnly;

    public Tally NotIn(DateOrder order) => notInOrder[(int)order];

    /// <summary>Whether some cell is a different date in these two orders.</summary>
    public bool Differ(DateOrder a, DateOrder b) => a != b && ordersDiffer[(int)a + (int)b - 1];

    protected override void OnText(ReadOnlySpan<char> text, RowPlace place)
    {
        if (knownTexts?.GetAlternateLookup<ReadOnlySpan<char>>().Contains(text) == true)
        {
            Texts.Add(text, place);
            return;
        }

        var number = NumberText.Read(text);
        if (number.IsNumber && (number.Unit is null || number.Unit == (Unit ??= number.Unit)))
        {
            CountNumber(number, text, place);
        }
        else if (DateText.Read(text) is { IsDate: true } date)
        {
            CountDate(date, text, place);
            DatesThatMayBeTimes += text.Length <= "10.15.00".Length && !double.IsNaN(ClockText.Read(text)) ? 1 : 0;
        }
        else if (!firstRules && ClockText.Read(text) is var hours && !double.IsNaN(hours))
        {
            CountTime(hours, text, place);
        }
        else if (!firstRules && JoinedUnits.Read(text) is { } joined && joined.Unit == (Unit ??= joined.Unit))
        {
            CountNumber(joined, text, place);
            JoinedNumbers++;
        }
        else if (Missing.IsPlaceholder(text))
        {
            Placeholders.Add(text, place);
        }
        else
        {
            Texts.Add(text, place);
            if ((knownTexts ??= new(StringComparer.Ordinal)).Count < MostKnownTexts)
            {
                knownTexts.Add(text.ToString());
            }
        }
    }

    protected override void OnNumber(double number, RowPlace place)
    {
        BareNumbers.Add(BareNumbers.Count == 0 ? number.ToString(CultureInfo.InvariantCulture) : "", place);
        withPoint.Add(number);
        withComma.Add(number);
    }

    protected override void OnDate(double days, RowPlace place) => Dates.Add(Dates.Count == 0 ? DateText.Label(days) : "", place);

    protected override void OnTime(double hours, RowPlace place) =>
        Times.Add(Times.Count == 0 ? ClockText.Label(hours) : "", place);

    protected override void OnQuantity(Quantity quantity, RowPlace place)
    {
        if (quantity.Unit != (Unit ??= quantity.Unit))
        {
            Texts.Add(quantity.ToString(), place);
            return;
        }

        UnitNumbers.Add(UnitNumbers.Count == 0 ? quantity.ToString() : "", place);
        withPoint.Add(quantity.Value);
        withComma.Add(quantity.Value);
    }

    private void CountTime(double hours, ReadOnlySpan<char> text, RowPlace place)
    {
        Times.Add(text, place);
        if (text.Count(':') == 2)
        {
            TimesWithSeconds.Add(text, place);
        }
        else if (hours > 24)
        {
            LongTimesWithoutSeconds.Add(text, place);
        }
    }

    private void CountNumber(NumberText number, ReadOnlySpan<char> text, RowPlace place)
    {
        (number.Unit is null ? BareNumbers : UnitNumbers).Add(text, place);
        withPoint.Add(number.Point);
        withComma.Add(number.Comma);
        if (number.Point != number.Comma)
        {
            var tally = double.IsNaN(number.Comma) ? PointOnly
                : double.IsNaN(number.Point) ? CommaOnly
                : text.Contains(',') ? AmbiguousCommas : AmbiguousPoints;
            tally.Add(text, place);
        }
        else if (text is ['0', _, _, _, ..] && char.IsAsciiDigit(text[1]))
        {
            LeadingZeros.Add(text, place);
        }
        else if (text.Length > DigitsOfFloat64 && Math.Abs(number.Point) >= 1L << 53 && !text.ContainsAny('e', 'E'))
        {
            OverlongWholeNumbers.Add(text, place);
        }
    }

    private void CountDate(DateText date, ReadOnlySpan<char> text, RowPlace place)
    {
        Dates.Add(text, place);
        for (var a = DateOrder.Dmy; a <= DateOrder.Ymd; a++)
        {
            if (double.IsNaN(date.In(a)))
            {
                NotIn(a).Add(text, place);
            }

            for (var b = a + 1; b <= DateOrder.Ymd; b++)
            {
                if (Math.Abs(date.In(a) - date.In(b)) > 0)
                {
                    ordersDiffer[(int)a + (int)b - 1] = true;
                    AmbiguousDates.Add(text, place);
                }
            }
        }
    }
}
