namespace Ntkmtl.Models.Embedded;

/// <summary>What a row holds, in this order: numbers to embed, numbers to take as they are, and codes of categories.</summary>
/// <param name="Numbers">The numbers to embed.</param>
/// <param name="Plain">The other numbers.</param>
/// <param name="Categories">The count of codes in each column of categories.</param>
internal sealed record EmbeddedInputs(int Numbers, int Plain, IReadOnlyList<int> Categories);

/// <summary>The layers of an <see cref="EmbeddedMlp"/>. Checkpoints store this.</summary>
internal sealed record EmbeddedShape(int Width, int Depth, double Dropout)
{
    public int Bins { get; init; } = 24;

    public int Waves { get; init; }

    public int NumberSize { get; init; } = 3;

    public int CategorySize { get; init; } = 6;

    public double Sigma { get; init; } = 0.3;
    public double BinScale { get; init; } = 0.2;
    public double WaveScale { get; init; } = 1;
    public double WaveRate { get; init; } = 1;
    public double Gain { get; init; } = 6;
    public double CategoryStd { get; init; } = 0.3;
    public double CategoryRate { get; init; } = 1;
    public double Init { get; init; } = 1;
    public string Act { get; init; } = "silu";

    public int Features(EmbeddedInputs inputs) =>
        (inputs.Numbers * (1 + (Bins + Waves > 0 ? NumberSize : 0))) + inputs.Plain + (inputs.Categories.Count * CategorySize);

    /// <summary>About how many weights a row passes through before the heads.</summary>
    public double Weights(EmbeddedInputs inputs) => Width * (Features(inputs) + ((Depth - 1.0) * Width));
}
