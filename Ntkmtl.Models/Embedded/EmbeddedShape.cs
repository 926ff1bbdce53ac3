namespace Ntkmtl.Models.Embedded;

/// <summary>What a row holds, in this order: numbers to embed, numbers to take as they are, and codes of categories.</summary>
/// <param name="Numbers">The numbers to embed.</param>
/// <param name="Plain">The other numbers.</param>
/// <param name="Categories">The count of codes in each column of categories.</param>
internal sealed record EmbeddedInputs(int Numbers, int Plain, IReadOnlyList<int> Categories);

/// <summary>What the learned curves of a number are sums of.</summary>
internal enum CurveKind
{
    /// <summary>Cosines of learned frequencies and phases (Holzmüller et al., 2024).</summary>
    Waves,

    /// <summary>A ramp across each stretch between quantiles (Gorishniy et al., 2022).</summary>
    Ramps,
}

/// <summary>The layers of an <see cref="EmbeddedMlp"/>. Checkpoints store this.</summary>
/// <remarks>
/// Adam moves every weight by about the same amount, so a part learns faster if its weights are multiplied by a larger factor.
/// That is what the speeds are.
/// </remarks>
internal sealed record EmbeddedShape(int Width, int Depth, double Dropout)
{
    public CurveKind Curve { get; init; }

    /// <summary>The curves of each number.</summary>
    public int Curves { get; init; } = 3;

    /// <summary>The waves or ramps of each number.</summary>
    public int Pieces { get; init; } = 16;

    /// <summary>The speed of the waves' frequencies, or of the ramps' heights.</summary>
    public double CurveSpeed { get; init; } = 10;

    /// <summary>The speed at which inputs gain weight at each other's cost.</summary>
    public double GateSpeed { get; init; } = 15;

    /// <summary>The learned values of each category.</summary>
    public int CategorySize { get; init; } = 6;

    /// <summary>The factor with which the heads see the embedded inputs, beside the last hidden layer.</summary>
    public double Shortcut { get; init; } = 0.3;

    /// <summary>The width of an embedded row.</summary>
    public int Features(EmbeddedInputs inputs) =>
        (inputs.Numbers * (1 + Curves)) + inputs.Plain + (inputs.Categories.Count * CategorySize);

    /// <summary>About how many weights a row passes through before the heads.</summary>
    public double Weights(EmbeddedInputs inputs) => Width * (Features(inputs) + ((Depth - 1.0) * Width));
}
