using Ntkmtl.Training.Reports.Drawing;

namespace Ntkmtl.Benchmarks.Suite;

/// <summary>Draws each contender's mean rank against the cost of its step, as an SVG file that stands alone.</summary>
internal static class SuitePicture
{
    private const double Width = 760, Height = 460, Left = 64, Right = 730, Top = 44, Bottom = 404;
    private const double Gap = 9, LetterWidth = 7, LineHeight = 14, CostTick = 0.2;
    private const string Ink = "#1f2328", Grid = "#d8dee4", NtkColour = "#0969da", OtherColour = "#6e7781";

    public static string Svg(Standings standings)
    {
        Standing[] rows = Array.FindAll(standings.Rows, row => double.IsFinite(row.MeanRank));
        double worstRank = Math.Max(2, rows.Length);
        double[] costs = [1, .. rows.Select(row => row.PlainSteps)];
        double firstTick = Math.Ceiling(costs.Min() / CostTick) - 1, lastTick = Math.Floor(costs.Max() / CostTick) + 1;
        double X(double cost) => Left + ((Right - Left) * ((cost / CostTick) - firstTick) / (lastTick - firstTick));
        double Y(double rank) => Top + ((Bottom - Top) * (rank - 1) / (worstRank - 1));

        IEnumerable<Markup> costLines = Enumerable.Range((int)firstTick, (int)(lastTick - firstTick) + 1)
            .Select(tick => CostLine(X(tick * CostTick), tick * CostTick));
        IEnumerable<Markup> rankLines = Enumerable.Range(1, (int)worstRank).Select(rank => RankLine(Y(rank), rank));

        // A name stands to the right of its point, unless another point is in the way.
        bool IsInTheWay(Standing other, Standing row) =>
            Math.Abs(Y(other.MeanRank) - Y(row.MeanRank)) < LineHeight
            && other.PlainSteps > row.PlainSteps
            && X(other.PlainSteps) - X(row.PlainSteps) < (2 * Gap) + (LetterWidth * row.Contender.Length);
        IEnumerable<Markup> points = rows.Select(row =>
            Point(row.Contender, X(row.PlainSteps), Y(row.MeanRank), onLeft: rows.Any(other => IsInTheWay(other, row))));

        return Markup.Of($"""
            <svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {Width} {Height}" width="{Width}" height="{Height}"
              font-family="sans-serif" font-size="13" fill="{Ink}" role="img">
            <title>Mean rank against the cost of a step</title>
            <rect width="100%" height="100%" fill="white"/>
            <text x="{Left}" y="22" font-weight="bold">Quality against cost: the best lie at the top left</text>
            {costLines}
            {rankLines}
            <text x="{(Left + Right) / 2}" y="{Bottom + 42}" text-anchor="middle">Cost of a step, in steps of the plain sum</text>
            <text transform="translate(22 {(Top + Bottom) / 2}) rotate(-90)" text-anchor="middle">Mean rank on
              {standings.RankedProblems} problems, {standings.Split} rows</text>
            {points}
            </svg>

            """).ToString();
    }

    private static Markup CostLine(double x, double cost) => $"""
        <path d="M{x} {Top}V{Bottom}" stroke="{Grid}"/><text x="{x}" y="{Bottom + 20}" text-anchor="middle">{cost}</text>
        """;

    private static Markup RankLine(double y, int rank) => $"""
        <path d="M{Left} {y}H{Right}" stroke="{Grid}"/><text x="{Left - 10}" y="{y + 4}" text-anchor="end">{rank}</text>
        """;

    private static Markup Point(string name, double x, double y, bool onLeft)
    {
        string colour = name.StartsWith("ntk", StringComparison.Ordinal) ? NtkColour : OtherColour;
        var (labelX, anchor) = onLeft ? (x - Gap, "end") : (x + Gap, "start");
        return $"""
            <circle cx="{x}" cy="{y}" r="5" fill="{colour}"/>
            <text x="{labelX}" y="{y + 4}" text-anchor="{anchor}" fill="{colour}">{name}</text>
            """;
    }
}
