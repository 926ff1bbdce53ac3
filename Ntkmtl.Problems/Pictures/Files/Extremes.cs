namespace Ntkmtl.Problems.Pictures.Files;

/// <summary>The two least and the two greatest different values, which show a code for "no data" far from all others.</summary>
internal sealed class Extremes
{
    // A value is apart if its gap to the next is so many times the span of all the others.
    private const double Apart = 4;

    private double least = double.PositiveInfinity, nextLeast = double.PositiveInfinity;
    private double greatest = double.NegativeInfinity, nextGreatest = double.NegativeInfinity;

    public double? LoneLeast => greatest > nextLeast && nextLeast - least > Apart * (greatest - nextLeast) ? least : null;

    public double? LoneGreatest =>
        nextGreatest > least && greatest - nextGreatest > Apart * (nextGreatest - least) ? greatest : null;

    /// <summary>The range without such a value, or zeros if there are no values.</summary>
    public (double Least, double Greatest) Usual =>
        least > greatest ? (0, 0) : (LoneLeast is null ? least : nextLeast, LoneGreatest is null ? greatest : nextGreatest);

    public static Extremes Of(IEnumerable<Extremes> parts)
    {
        var all = new Extremes();
        foreach (Extremes part in parts)
        {
            Array.ForEach([part.least, part.nextLeast, part.nextGreatest, part.greatest], all.Add);
        }

        return all;
    }

    public void Add(double value)
    {
        if (!double.IsFinite(value))
        {
            return;
        }

        if (value < nextLeast && value != least)
        {
            (least, nextLeast) = (Math.Min(value, least), Math.Max(value, least));
        }

        if (value > nextGreatest && value != greatest)
        {
            (greatest, nextGreatest) = (Math.Max(value, greatest), Math.Min(value, greatest));
        }
    }
}
