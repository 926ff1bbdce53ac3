using System.Runtime.InteropServices;
using Ntkmtl.Problems.Pictures.Labels;
using Ntkmtl.Problems.Tabular;
using Ntkmtl.Tables;
using Ntkmtl.Training;
using static TorchSharp.torch;

namespace Ntkmtl.Problems.Pictures;

/// <summary>Makes batches of one table's rows.</summary>
/// <param name="design">The encodings.</param>
/// <param name="store">The table's pictures.</param>
/// <param name="labels">A column for each of the design's targets, or none to load only the inputs.</param>
internal sealed class PictureLoader(PictureDesign design, PictureStore store, IReadOnlyList<Column> labels)
{
    private const long NoClass = -1;

    private readonly InputEncoder encoder = new(store.Table, design.Inputs);
    private readonly Augmentation unchanged = Augmentation.None(design.Size);

    public PictureStore Store => store;

    public IEnumerable<string> Warnings() => encoder.Warnings();

    /// <param name="rows">Rows of the table.</param>
    /// <param name="changes">One for each row, or null to change nothing.</param>
    public Batch Load(int[] rows, Augmentation[]? changes = null)
    {
        var (width, height) = design.Size;
        Tensor photos = empty([rows.Length, height, width, 3 * design.Photos.Count], ScalarType.Float32);
        Tensor Target(PictureTarget target, Column column) => target.Encoding.Kind switch
        {
            TargetKind.Mask => empty([rows.Length, height, width], ScalarType.Int64),
            TargetKind.Map => empty([rows.Length, 1, height, width], ScalarType.Float32),
            _ => tensor(Array.ConvertAll(rows, row => target.Encoding.Encode(column, row))),
        };
        Tensor[] targets = [.. design.Targets.Zip(labels, Target)];

        // The workers only write into memory, so torch starts no threads of its own under them.
        Workers.For(rows.Length, place =>
        {
            Augmentation change = changes?[place] ?? unchanged;
            WritePhotos(rows[place], change, RowOf<float>(photos, place));
            for (int task = 0; task < targets.Length; task++)
            {
                WritePixels(design.Targets[task], rows[place], change, targets[task], place);
            }
        });
        Tensor columns = design.Inputs.Count == 0 ? empty([rows.Length, 0], ScalarType.Float32) : encoder.Encode(rows);
        return new Batch([photos.permute(0, 3, 1, 2), columns], targets);
    }

    private static Span<T> RowOf<T>(Tensor batch, int place) where T : struct
    {
        Span<T> all = MemoryMarshal.Cast<byte, T>(batch.bytes);
        int length = all.Length / (int)batch.size(0);
        return all.Slice(place * length, length);
    }

    private static void Move<TStored, T>(
        TStored[]? pixels, Augmentation change, Span<T> moved, Func<TStored, T> convert, T unknown)
    {
        if (pixels is null)
        {
            moved.Fill(unknown);
            return;
        }

        change.Move(pixels, moved, convert, unknown);
    }

    private void WritePhotos(int row, Augmentation change, Span<float> channels)
    {
        for (int photo = 0; photo < design.Photos.Count; photo++)
        {
            byte[] rgb = store.Photo(design.Photos[photo], row);
            change.MovePhoto(rgb, channels[(3 * photo)..], stride: 3 * design.Photos.Count, design.Normalisation);
        }
    }

    private void WritePixels(PictureTarget target, int row, Augmentation change, Tensor batch, int place)
    {
        if (target.Mask is { } mask)
        {
            static long Class(byte stored) => stored == MaskEncoding.Unknown ? NoClass : stored;
            Move(store.Mask(target.Name, mask, row), change, RowOf<long>(batch, place), Class, NoClass);
        }
        else if (target.Map is { } map)
        {
            var (mean, deviation) = target.Encoding.Scaling;
            float Scaled(float value) => (float)((value - mean) / deviation);
            Move(store.Map(target.Name, map, row), change, RowOf<float>(batch, place), Scaled, float.NaN);
        }
    }
}
