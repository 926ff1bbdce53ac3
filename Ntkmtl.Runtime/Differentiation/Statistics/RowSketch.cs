namespace Ntkmtl.Differentiation;

/// <summary>
/// Shortens rows and keeps their inner products to about 1/√columns of their norms' product: a count sketch. Each value gets a
/// sign, and values that lie a multiple of the columns apart are added. The signs are the same on every rank and step.
/// </summary>
internal sealed class RowSketch
{
    private readonly int columns;
    private readonly Tensor signs;

    /// <param name="like">Rows of the width, type and device that it will get.</param>
    /// <param name="columns">The width that they come out with.</param>
    public RowSketch(Tensor like, int columns)
    {
        this.columns = columns;
        using var generator = new Generator(seed: 0);
        signs = randint(2, [like.size(1)], like.dtype, CPU, generator: generator).mul_(2).sub_(1).to(like.device);
    }

    public Tensor Of(Tensor rows)
    {
        long runs = (rows.size(1) + columns - 1) / columns;
        Tensor padded = nn.functional.pad(rows * signs, [0, (runs * columns) - rows.size(1)]);
        return padded.reshape(rows.size(0), runs, columns).sum([1]);
    }
}
