using Ntkmtl.Onnx.Graph;

namespace Ntkmtl.Onnx.Tracing;

/// <summary>Which values of the second probe are random. An example of zeros would prove little.</summary>
internal enum Noise
{
    None,
    Floats,
    All,
}

/// <summary>
/// Two batches made of the example, on which torch follows every step of a description. Their numbers of rows differ, which
/// shows the sizes that depend on it.
/// </summary>
internal static class Probes
{
    public const int Count = 2;

    /// <summary>The example may be a whole data set, and every step's result is held.</summary>
    private const long MostElements = 1 << 16;

    private const long MostRows = 64, NoisyRows = 16;

    /// <summary>For each of the example's tensors, its part in each probe.</summary>
    /// <param name="example">Tensors with the same number of rows.</param>
    /// <param name="noise">What to disturb.</param>
    public static Tensor[][] Of(IReadOnlyList<Tensor> example, Noise noise)
    {
        long given = example[0].size(0), perRow = Math.Max(example.Sum(tensor => tensor.numel()) / given, 1);
        long affordable = Math.Clamp(MostElements / perRow, 1, MostRows);

        // One row is avoided where memory allows, since squeeze() and some layers treat it differently.
        long first = Math.Min(Math.Max(given, 2), affordable);
        long second = Math.Clamp(affordable, 2, NoisyRows);
        second += second == first ? 1 : 0;
        using var random = new Generator(seed: 0);
        Tensor Rows(Tensor tensor, long count) => tensor.detach().index_select(0, arange(count, device: tensor.device) % given);
        Tensor Second(Tensor rows) => (noise, rows.is_floating_point()) switch
        {
            (not Noise.None, true) => Disturbed(rows, random),
            (Noise.All, false) => Redrawn(rows, random),
            _ => rows,
        };
        return [.. example.Select(tensor => new[] { Rows(tensor, first), Second(Rows(tensor, second)) })];
    }

    /// <summary>The shape that samples share, with -1 where they differ.</summary>
    public static long[] SizesOf(Tensor[] samples)
    {
        if (samples[0].dim() != samples[1].dim())
        {
            throw new Refusal("the number of its dimensions depends on the number of rows.");
        }

        return [.. samples[0].shape.Zip(samples[1].shape, (first, second) => first == second ? first : -1)];
    }

    /// <summary>Declares a value as an input or output, given one of the model's inputs to tell the rows by.</summary>
    public static Port PortOf(string name, OnnxValue value, OnnxValue input)
    {
        bool IsRows(int axis) => value.Samples.Zip(input.Samples).All(pair => pair.First.size(axis) == pair.Second.size(0));
        long Declared(long size, int axis) => size >= 0 ? size : IsRows(axis) ? Port.Rows : Port.Varying;
        return new Port(name, value.Node, ElementTypes.Of(value.Type), [.. value.Sizes.Select(Declared)]);
    }

    private static Tensor Disturbed(Tensor rows, Generator random)
    {
        Tensor size = rows.nan_to_num(0, 0, 0).abs() + 1;
        return rows + (size * randn(rows.shape, rows.dtype, CPU, generator: random).to(rows.device));
    }

    // Whole numbers are often indices, so each stays between 0 and the largest in its place, or 1.
    private static Tensor Redrawn(Tensor rows, Generator random)
    {
        Tensor count = rows.to_type(float64).amax([0]).clamp_min(1) + 1;
        return (count * rand(rows.shape, float64, CPU, generator: random).to(rows.device)).floor().to_type(rows.dtype);
    }
}
