namespace Ntkmtl.Training.Reports.Drawing;

/// <summary>What stands in one cell of a table of examples.</summary>
internal abstract record ExampleCell
{
    public abstract Markup Draw(string description);
}

/// <summary>Pixels in row-major order.</summary>
internal sealed record Picture(int Width, int Height, IReadOnlyList<Colour> Pixels) : ExampleCell
{
    public override Markup Draw(string description) => $"""<img alt="{description}" src="{DataUri()}">""";

    public string DataUri()
    {
        byte[] samples = [.. Pixels.SelectMany(pixel => new[] { pixel.Red, pixel.Green, pixel.Blue })];
        byte[] png = PngWriter.Encode(Width, Height, PngForm.Colour, samples);
        return "data:image/png;base64," + Convert.ToBase64String(png);
    }
}

/// <summary>Answers that are labels or numbers.</summary>
internal sealed record TextCell(IReadOnlyList<string> Lines) : ExampleCell
{
    public override Markup Draw(string description) => $"{Lines.Select(line => Markup.Of($"<div>{line}</div>"))}";
}
