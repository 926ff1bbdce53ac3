using System.Collections.Concurrent;
using Ntkmtl.Problems.Pictures.Files;
using Ntkmtl.Problems.Pictures.Labels;
using Ntkmtl.Tables;
using Ntkmtl.Training;

namespace Ntkmtl.Problems.Pictures;

/// <summary>Gives a table's pictures at the network's size, on any thread. It keeps as many as its room holds.</summary>
/// <param name="table">The table.</param>
/// <param name="size">The network's size.</param>
/// <param name="room">The bytes that it may keep.</param>
internal sealed class PictureStore(Table table, PictureSize size, long room)
{
    /// <summary>The room for the pictures of a table that is read in every epoch.</summary>
    public const long TrainingRoom = 256L << 20;

    private readonly ConcurrentDictionary<string, PathColumn> columns = [];

    // Epochs visit rows in a random order, so the first pictures to arrive are as good to keep as any.
    private readonly ConcurrentDictionary<(string Column, int Row), Array> kept = [];
    private long taken;

    public Table Table => table;

    public long KeptBytes => kept.Values.Sum(pixels => (long)Buffer.ByteLength(pixels));

    public PathColumn Paths(string column) => columns.GetOrAdd(column, name => new PathColumn(table, table[name]));

    /// <summary>Red, green and blue for each pixel.</summary>
    public byte[] Photo(PhotoEncoding photo, int row) =>
        Get(photo.Column.Name, row, bytes => Resampling.Photo(PictureFile.DecodePhoto(bytes, size), size, photo.DeepGrey))!;

    /// <summary>Null where the row has none.</summary>
    public byte[]? Mask(string column, MaskEncoding mask, int row) => Get(column, row, bytes =>
    {
        Raster raster = PictureFile.Decode(bytes);
        Dictionary<uint, byte> classes = [];
        byte ClassOf(uint pixel) =>
            classes.TryGetValue(pixel, out byte known) ? known : classes[pixel] = mask.ClassOf(Paint.Of(raster, pixel));
        return Resampling.Nearest(raster, size, ClassOf);
    });

    /// <summary>In the map's own unit, or null where the row has none.</summary>
    public float[]? Map(string column, MapEncoding map, int row) => Get(column, row, bytes =>
    {
        Raster raster = PictureFile.Decode(bytes);
        return Resampling.Nearest(raster, size, pixel => map.ValueOf(raster, pixel));
    });

    private T[]? Get<T>(string column, int row, Func<byte[], T[]> decode)
    {
        if (kept.TryGetValue((column, row), out Array? known))
        {
            return (T[])known;
        }

        PathColumn paths = Paths(column);
        if (paths.Written(row) is null)
        {
            return null;
        }

        T[] pixels;
        try
        {
            pixels = decode(PictureFile.ReadBytes(paths.Locate(row)));
        }
        catch (InvalidDataException fault)
        {
            throw new InputException(
                $"{table.Path}: {paths.Place(row)} {fault.Message}, though it was sound at the start. Put it back.", fault);
        }

        if (Interlocked.Add(ref taken, Buffer.ByteLength(pixels)) <= room)
        {
            kept[(column, row)] = pixels;
        }

        return pixels;
    }
}
