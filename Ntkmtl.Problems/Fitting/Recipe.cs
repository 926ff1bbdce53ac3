using Ntkmtl.Models.Embedded;

namespace Ntkmtl.Problems.Fitting;

/// <summary>How one network of a fit is made and trained.</summary>
/// <param name="Name">What the user knows it by.</param>
/// <param name="Shape">Its layers.</param>
/// <param name="BatchSize">The rows of a step.</param>
internal sealed record Recipe(string Name, EmbeddedShape Shape, int BatchSize)
{
    /// <summary>The method that balances the targets.</summary>
    public string Method { get; init; } = "ls";

    /// <summary>The length of the schedule.</summary>
    public int Steps { get; init; }

    public double LearningRate { get; init; } = 0.012;

    public double WeightDecay { get; init; } = 0.02;

    /// <summary>The penalty, for each target, on the sum of the weights' sizes.</summary>
    public double Lasso { get; init; }

    /// <summary>The candidates for a table. They differ in what they are quick to learn, and slow to learn by heart.</summary>
    public static Recipe[] Candidates(int rows, EmbeddedInputs inputs)
    {
        var (width, batch) = rows switch
        {
            < 1500 => (96, 64),
            < 10_000 => (160, 128),
            _ => (192, 256),
        };

        // Curves of very many numbers would take the time that learning needs.
        var shape = new EmbeddedShape(width, Depth: 3, Dropout: 0) { Curves = inputs.Numbers > 1000 ? 0 : 3 };
        EmbeddedShape ramps = shape with { Curve = CurveKind.Ramps, Pieces = 32, CurveSpeed = 0.4 };
        return
        [
            new("detailed", shape, batch),
            new("smooth", ramps with { Pieces = 16, CurveSpeed = 0.1, Dropout = 0.25 }, batch)
            {
                Method = "ntkmtl-sr",
                LearningRate = 0.006,
                WeightDecay = 0.2,
            },
            new("selective", ramps with { GateSpeed = 100, Dropout = 0.05 }, batch)
            {
                LearningRate = 0.008,
                Lasso = Math.Min(1e-4, 0.1 / rows),
            },
            new("relative", shape, batch) { Method = "si" },
        ];
    }

    /// <summary>Rises for a twentieth of the steps, or a hundred if that is fewer, and falls to zero along a cosine.</summary>
    public double RateAt(int step)
    {
        double warmUp = Math.Min(100, Steps / 20.0);
        return LearningRate * Math.Min(1, (step + 0.5) / warmUp) * (1 + Math.Cos(Math.PI * (step + 0.5) / Steps)) / 2;
    }
}
