using static Ntkmtl.Training.Reports.Drawing.Labels;

namespace Ntkmtl.Training.Reports.Drawing;

/// <summary>
/// A grid of coloured numbers. It never shrinks its text: on a narrow page it scrolls, and the names of its rows stay in view.
/// </summary>
/// <param name="Title">What it shows, for screen readers.</param>
/// <param name="Rows">The rows' names.</param>
/// <param name="Columns">The columns' names.</param>
/// <param name="Paint">A value's colour.</param>
/// <param name="Write">A value in at most the given number of characters.</param>
internal sealed record HeatMap(
    string Title, IReadOnlyList<string> Rows, IReadOnlyList<string> Columns, Func<double, Colour> Paint,
    Func<double, int, string> Write)
{
    private const int RowHeight = 24, NarrowestCell = 26, WidestCell = 96, Room = 1040, Gap = 8;

    /// <summary>The sizes of the runs of rows and columns to frame along the diagonal.</summary>
    public IReadOnlyList<int> Frames { get; init; } = [];

    public Markup Draw(Func<int, int, double> value)
    {
        int cell = Math.Clamp(Room / Columns.Count, NarrowestCell, WidestCell);
        double longest = Columns.Max(name => Length(Shorten(name))), names = Rows.Max(name => Length(Shorten(name))) + Gap;
        bool upright = longest + Gap <= cell;
        cell = (int)Math.Min(cell, Math.Max(56, upright ? longest + Gap : 0));
        double top = upright ? RowHeight : longest + Gap, height = top + (Rows.Count * RowHeight) + 2;
        return $"""
            <div class="scroll map"><svg class="rows" width="{names}" height="{height}" text-anchor="end">
            {Rows.Select((name, row) => Name(name, $"x=\"{names - 6}\" y=\"{top + (row * RowHeight) + 16}\""))}</svg>
            <svg width="{(Columns.Count * cell) + 2}" height="{height}" role="img" aria-label="{Title}">
            {Columns.Select(Heading)}
            <g class="{(cell < 44 ? "cells small" : "cells")}" transform="translate(1 {top})">
            {Rows.SelectMany((_, row) => Columns.Select((_, column) => Cell(row, column, cell, value(row, column))))}
            {Frames.Select((size, i) => size > 1 ? Frame(Frames.Take(i).Sum(), size, cell) : Markup.None)}</g></svg></div>
            """;

        Markup Heading(string name, int column) => upright
            ? Name(name, $"x=\"{(column + 0.5) * cell}\" y=\"16\" text-anchor=\"middle\"")
            : Name(name, $"transform=\"translate({((column + 0.5) * cell) + 5} {top - 5}) rotate(-90)\"");
    }

    private static Markup Name(string name, Markup place) => $"<text {place}>{Shorten(name)}<title>{name}</title></text>";

    private static Markup Frame(int start, int size, int cell) =>
        $"""<rect class="frame" x="{start * cell}" y="{start * RowHeight}" width="{size * cell}" height="{size * RowHeight}"/>""";

    private Markup Cell(int row, int column, int width, double value)
    {
        bool known = double.IsFinite(value);
        Colour colour = known ? Paint(value) : Colour.Missing;
        string Text(int letters) => known ? Write(value, letters) : "n/a";
        return $"""
            <g transform="translate({column * width} {row * RowHeight})"><title>{Rows[row]}, {Columns[column]}: {Text(8)}</title>
            <rect width="{width - 1}" height="{RowHeight - 1}" fill="{colour.ToString()}"/>
            <text class="{(colour.IsDark ? "pale" : "")}" x="{(width - 1) / 2.0}" y="16">{Text(width < 44 ? 4 : 6)}</text></g>
            """;
    }
}
