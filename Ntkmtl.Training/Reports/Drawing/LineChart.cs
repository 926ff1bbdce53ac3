namespace Ntkmtl.Training.Reports.Drawing;

internal sealed record Curve(string Name, IReadOnlyList<(double X, double Y)> Points);

/// <summary>A small chart that scales with the page. Its legend is the caller's, in <see cref="Colour.Distinct"/>.</summary>
internal sealed record LineChart(string Title, string Unit, Axis Across, Axis Up)
{
    private const int Width = 360, Height = 220, Left = 56, Right = 22, Top = 26, Bottom = 38;
    private const int MostPoints = 150;

    public Markup Draw(IEnumerable<Curve> curves)
    {
        string title = Up.Logarithmic ? $"{Title} (log scale)" : Title;
        return $"""
            <svg class="chart" viewBox="0 0 {Width} {Height}" role="img" aria-label="{title}">
            <text class="name" x="{Left}" y="15">{title}</text>
            <path class="grid" d="{Up.Ticks.Select(tick => Markup.Of($"M{Left} {Y(tick)}H{Width - Right}"))}"/>
            <g text-anchor="end">{Up.Ticks.Select(tick => Tick(tick, Left - 6, Y(tick) + 4))}</g>
            <g text-anchor="middle">{Across.Ticks.Select(tick => Tick(tick, X(tick), Height - Bottom + 17))}
            <text x="{(Left + Width - Right) / 2}" y="{Height - 5}">{Unit}</text></g>
            {curves.Select(Line)}</svg>
            """;
    }

    private static Markup Tick(double value, double x, double y) => $"""<text x="{x}" y="{y}">{Axis.Label(value)}</text>""";

    private Markup Line(Curve curve, int index)
    {
        // More points than the chart has room for are averaged in runs.
        (double X, double Y)[] known = [.. curve.Points.Where(point => double.IsFinite(point.Y))];
        Markup[] points =
        [
            .. known.Chunk(Math.Max(1, (known.Length + MostPoints - 1) / MostPoints))
                .Select(run => Markup.Of($"{run.Average(point => X(point.X))},{run.Average(point => Y(point.Y))} ")),
        ];

        // A single point is given twice, which the round caps draw as a dot.
        IEnumerable<Markup> path = points.Length == 1 ? [points[0], points[0]] : points;
        return $"""
            <polyline class="{(points.Length == 1 ? "dot" : "line")}" stroke="{Colour.Distinct[index].ToString()}"
            points="{path}"><title>{curve.Name}</title></polyline>
            """;
    }

    private double X(double value) => Left + (Across.Share(value) * (Width - Left - Right));

    private double Y(double value) => Height - Bottom - (Up.Share(value) * (Height - Top - Bottom));
}
