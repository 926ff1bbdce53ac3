namespace Ntkmtl.Training.Reports.Drawing;

/// <summary>Predicted against true values, on one scale, with the line on which they agree.</summary>
internal static class ScatterChart
{
    private const int Side = 200, Left = 70, Right = 24, Top = 28, Bottom = 40;

    public static Markup Draw(string title, IReadOnlyList<(double True, double Predicted)> points)
    {
        var axis = Axis.Around(points.SelectMany(point => new[] { point.True, point.Predicted }));
        double X(double value) => Left + (axis.Share(value) * Side);
        double Y(double value) => Top + Side - (axis.Share(value) * Side);
        Markup Tick(double value, double x, double y) => $"""<text x="{x}" y="{y}">{Axis.Label(value)}</text>""";

        // Long numbers would touch each other along the bottom.
        int stride = axis.Ticks.Sum(tick => Labels.Length(Axis.Label(tick))) > 0.8 * Side ? 2 : 1;
        IEnumerable<double> across = axis.Ticks.Where((_, index) => index % stride == 0);
        string name = Labels.Shorten(title) + (axis.Logarithmic ? " (log scale)" : "");
        return $"""
            <svg class="chart" viewBox="0 0 {Left + Side + Right} {Top + Side + Bottom}" role="img" aria-label="{title}">
            <text class="name" x="{Left}" y="15">{name}<title>{title}</title></text>
            <path class="grid" d="{axis.Ticks.Select(tick => Markup.Of($"M{Left} {Y(tick)}h{Side}M{X(tick)} {Top}v{Side}"))}"/>
            <g text-anchor="end">{axis.Ticks.Select(tick => Tick(tick, Left - 6, Y(tick) + 4))}</g>
            <g text-anchor="middle">{across.Select(tick => Tick(tick, X(tick), Top + Side + 17))}
            <text x="{Left + (Side / 2)}" y="{Top + Side + 34}">true</text>
            <text transform="translate(11 {Top + (Side / 2)}) rotate(-90)">predicted</text></g>
            <path class="ideal" d="M{Left} {Top + Side}l{Side} -{Side}"/>
            <path class="dots" d="{points.Select(point => Markup.Of($"M{X(point.True)} {Y(point.Predicted)}h0"))}"/></svg>
            """;
    }
}
