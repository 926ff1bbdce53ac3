using CsCheck;

namespace Ntkmtl.Onnx.Tests;

/// <summary>Draws a layer's options.</summary>
public sealed class Draws(int seed)
{
    private readonly Random random = new(seed);

    public bool Flag() => random.Next(2) == 0;

    /// <summary>Both ends are included.</summary>
    public long Whole(long least, long most) => random.NextInt64(least, most + 1);

    public long[] Wholes(int count, long least, long most) => [.. Enumerable.Range(0, count).Select(_ => Whole(least, most))];

    public double Real(double least, double most) => least + (random.NextDouble() * (most - least));

    public T OneOf<T>(params T[] choices) => choices[random.Next(choices.Length)];
}

public abstract class LayerTest : ExportTest
{
    private static readonly int Cases =
        int.TryParse(Environment.GetEnvironmentVariable("NTKMTL_LAYER_CASES"), out int n) ? n : 25;

    /// <summary>Compares ONNX Runtime with torch for seeded layers, each with the shape of one row of its input.</summary>
    protected void ForSeededLayers(Func<Draws, (Layer Layer, long[] Row)> make, double spread = 2) => ForSeeds(draw =>
    {
        var (layer, row) = make(draw);
        long rows = draw.Whole(1, 4);
        AssertExports(Trained(layer), randn([rows, .. row]), spread * randn([rows + draw.Whole(3, 5), .. row]));
    });

    protected static void ForSeeds(Action<Draws> check) => Gen.Int.Uniform.SampleSeeded(Cases, seed =>
    {
        using var scope = NewDisposeScope();
        manual_seed(seed);
        check(new Draws(seed));
    });

    protected static (long, long) Pair(long[] values) => (values[0], values[1]);

    protected static (long, long, long) Triple(long[] values) => (values[0], values[1], values[2]);
}
