namespace Ntkmtl.Tables.Cells;

/// <summary>The range of a column's numbers, and what float32 would do to them.</summary>
internal sealed class NumberRange
{
    private const double ToleratedShareOfRange = 1e-5;

    private double least = double.PositiveInfinity;
    private double greatest = double.NegativeInfinity;
    private double largestError;

    /// <summary>Whether float32 would move a number so large that neighbouring whole numbers merge.</summary>
    public bool LosesWholeNumbers => largestError > 0.5;

    public bool BlursDifferences => greatest > least && largestError > ToleratedShareOfRange * (greatest - least);

    public bool HasFractions { get; private set; }

    // NaN fails each comparison, and so changes nothing.
    public void Add(double value)
    {
        var error = Math.Abs((float)value - value);
        largestError = error > largestError ? error : largestError;
        HasFractions |= value > Math.Floor(value);
        least = value < least ? value : least;
        greatest = value > greatest ? value : greatest;
    }
}
