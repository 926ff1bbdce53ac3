using Ntkmtl.Training.Metrics;
using Ntkmtl.Training.Reports.Drawing;
using static TorchSharp.torch;

namespace Ntkmtl.Training.Reports;

/// <summary>The answers for a task: a row of pictures or words for each example, under the names of the columns.</summary>
internal sealed record DenseTask(string Name, IReadOnlyList<string> Columns, IReadOnlyList<ExampleCell[]> Rows)
{
    private const int WidestPicture = 160;

    /// <summary>Whether the input is an image, and the target has a class, a number or a direction for each pixel.</summary>
    public static bool Fits(Tensor input, Tensor target) =>
        input.shape is [_, 1 or 3, > 1, > 1] && target.shape is [_, > 1, > 1] or [_, 1 or 3, > 1, > 1];

    public static DenseTask Draw(
        string name, Tensor input, Tensor target, IReadOnlyList<(string Model, Tensor Output)> predictions)
    {
        using var scope = NewDisposeScope();
        return new DenseTask(
            name,
            ["input", "truth", .. predictions.Select(prediction => prediction.Model)],
            [.. Enumerable.Range(0, (int)input.size(0)).Select(Row)]);

        Picture[] Row(int row)
        {
            Tensor truth = target[row];
            Func<double[], Colour> paint = truth.shape switch
            {
                [_, _] => pixel => pixel[0] < 0 ? Colour.Missing : Colour.OfClass((int)pixel[0]),
                [1, _, _] => Scaled(truth, pixel => Colour.Depth(pixel[0])),
                _ => Direction,
            };
            Tensor Answer(Tensor output) => truth.ndim == 2 && output.ndim == 3 ? output.argmax(0) : output;
            return
            [
                Paint(input[row], Scaled(input[row], pixel => Colour.Mix(pixel[0], pixel[pixel.Length / 2], pixel[^1]))),
                Paint(truth, paint),
                .. predictions.Select(prediction => Paint(Answer(prediction.Output[row]), paint)),
            ];
        }
    }

    private static Colour Direction(double[] vector)
    {
        double length = 2 * Math.Sqrt(vector.Sum(part => part * part));
        return length > 0
            ? Colour.Mix(0.5 + (vector[0] / length), 0.5 + (vector[1] / length), 0.5 + (vector[2] / length)) : Colour.Missing;
    }

    /// <summary>Maps the range of a tensor to 0 to 1, so that truth and predictions share one scale.</summary>
    private static Func<double[], Colour> Scaled(Tensor range, Func<double[], Colour> paint)
    {
        double[] known = [.. range.Doubles().Where(double.IsFinite).DefaultIfEmpty()];
        double low = known.Min(), span = Math.Max(known.Max() - low, 1e-12);
        return pixel => paint(Array.ConvertAll(pixel, value => (value - low) / span));
    }

    private static Picture Paint(Tensor image, Func<double[], Colour> paint)
    {
        long stride = (image.size(-1) + WidestPicture - 1) / WidestPicture;
        Tensor channels = image.reshape(-1, image.size(-2), image.size(-1));
        Tensor pixels = channels.slice(1, 0, channels.size(1), stride).slice(2, 0, channels.size(2), stride).permute(1, 2, 0);
        return new Picture((int)pixels.size(1), (int)pixels.size(0),
            [.. pixels.Doubles().Chunk((int)pixels.size(2))
                .Select(pixel => pixel.All(double.IsFinite) ? paint(pixel) : Colour.Missing)]);
    }
}
