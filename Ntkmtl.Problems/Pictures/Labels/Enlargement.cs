using Ntkmtl.Problems.Pictures.Files;

namespace Ntkmtl.Problems.Pictures.Labels;

/// <summary>Brings a network's outputs to a photo's own size, bilinearly, without holding all classes at that size.</summary>
internal sealed class Enlargement(PictureSize from, PictureSize to)
{
    private readonly Between[] columns = Between.All(from.Width, to.Width), rows = Between.All(from.Height, to.Height);

    public float[] Values(float[] plane)
    {
        float[] values = new float[to.Pixels];
        for (int y = 0; y < to.Height; y++)
        {
            for (int x = 0; x < to.Width; x++)
            {
                values[(y * to.Width) + x] = At(plane, columns[x], rows[y]);
            }
        }

        return values;
    }

    /// <summary>The class with the greatest interpolated logit, from logits of [classes, height, width].</summary>
    public byte[] Classes(float[] logits)
    {
        byte[] coarse = new byte[from.Pixels], classes = new byte[to.Pixels];
        for (int pixel = 0; pixel < coarse.Length; pixel++)
        {
            var (y, x) = Math.DivRem(pixel, from.Width);
            coarse[pixel] = Likeliest(logits, new Between(x, x, 0), new Between(y, y, 0));
        }

        for (int pixel = 0; pixel < classes.Length; pixel++)
        {
            Between x = columns[pixel % to.Width], y = rows[pixel / to.Width];
            int above = y.First * from.Width, below = y.Second * from.Width;
            byte corner = coarse[above + x.First];

            // A class that wins at all four corners wins between them.
            bool isInside =
                corner == coarse[above + x.Second] && corner == coarse[below + x.First] && corner == coarse[below + x.Second];
            classes[pixel] = isInside ? corner : Likeliest(logits, x, y);
        }

        return classes;
    }

    private byte Likeliest(float[] logits, Between x, Between y)
    {
        var (best, greatest) = (0, float.NegativeInfinity);
        for (int each = 0; each * from.Pixels < logits.Length; each++)
        {
            float logit = At(logits.AsSpan(each * from.Pixels), x, y);
            (best, greatest) = logit > greatest ? (each, logit) : (best, greatest);
        }

        return (byte)best;
    }

    private float At(ReadOnlySpan<float> plane, Between x, Between y)
    {
        int above = y.First * from.Width, below = y.Second * from.Width;
        return float.Lerp(
            float.Lerp(plane[above + x.First], plane[above + x.Second], x.Share),
            float.Lerp(plane[below + x.First], plane[below + x.Second], x.Share),
            y.Share);
    }
}
