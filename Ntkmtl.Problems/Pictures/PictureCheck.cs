using System.Security.Cryptography;
using Ntkmtl.Problems.Pictures.Files;
using Ntkmtl.Problems.Pictures.Labels;
using Ntkmtl.Tables;
using Ntkmtl.Training;
using static Ntkmtl.Training.Reports.PageFrame;

namespace Ntkmtl.Problems.Pictures;

/// <summary>Decodes every picture of some rows once, so that no fault waits for training, and keeps none of them.</summary>
internal sealed class PictureCheck
{
    private const int FaultsShown = 5;

    private static readonly PictureSize Smallest = new(1, 1);

    private readonly Table table;
    private readonly Finding?[] findings;
    private readonly List<PictureNote> notes = [];

    /// <param name="table">The table.</param>
    /// <param name="rows">The rows to check.</param>
    /// <param name="photos">The input columns.</param>
    /// <param name="labels">Takes the masks and maps.</param>
    /// <param name="skipsBadRows">Whether a row with a fault is left out, and not refused.</param>
    /// <param name="cancellation">Stops the check.</param>
    public PictureCheck(
        Table table,
        int[] rows,
        IReadOnlyList<PathColumn> photos,
        IReadOnlyList<LabelSurvey> labels,
        bool skipsBadRows,
        CancellationToken cancellation)
    {
        (this.table, Photos, Labels) = (table, photos, labels);
        findings = new Finding?[table.RowCount];
        int[] withPhotos = WithPhotos(rows);
        Workers.For(withPhotos.Length, place => findings[withPhotos[place]] = Check(withPhotos[place]), cancellation);
        Rows = Array.FindAll(withPhotos, IsSound);
        Report([.. withPhotos.SelectMany(row => findings[row]!.Faults)], withPhotos.Length - Rows.Length, skipsBadRows);
        DescribeSoundRows();
    }

    public IReadOnlyList<PathColumn> Photos { get; }

    public IReadOnlyList<LabelSurvey> Labels { get; }

    /// <summary>The rows that have their photos and no fault.</summary>
    public int[] Rows { get; }

    public IReadOnlyList<PictureNote> Notes => notes;

    public bool IsSound(int row) => findings[row] is { Faults.Count: 0 };

    /// <summary>The size of a sound row's first photo, when it is upright.</summary>
    public PictureSize SizeOf(int row) => findings[row]!.Size!;

    /// <summary>Equal for two sound rows whose photos are the same files, byte for byte.</summary>
    public Guid PhotoDigestOf(int row) => findings[row]!.PhotoDigest;

    /// <summary>Of the contents of the sound rows' files.</summary>
    public byte[] Digest() => SHA256.HashData([.. Rows.SelectMany(row => findings[row]!.Digest.ToByteArray())]);

    /// <summary>The least and greatest value in these rows' grey photos of more than 8 bits, or null without any.</summary>
    public GreyRange? DeepRange(int photo, IEnumerable<int> rows)
    {
        GreyRange[] ranges = [.. rows.Select(row => findings[row]!.DeepRanges[photo]).OfType<GreyRange>()];
        return ranges.Length == 0 ? null : new GreyRange(ranges.Min(each => each.Black), ranges.Max(each => each.White));
    }

    private static GreyRange? RangeOf(Raster photo)
    {
        if (photo is not { Kind: PixelKind.Value, Bits: > 8 })
        {
            return null;
        }

        // One pixel of -9999 would otherwise leave all the others a single level.
        var extremes = new Extremes();
        Array.ForEach(photo.Pixels, pixel => extremes.Add(Raster.ValueOf(pixel)));
        return new GreyRange(extremes.Usual.Least, extremes.Usual.Greatest);
    }

    private static void RequireShape(Raster label, Finding row)
    {
        if (row.Size is not { } photo || label.Size == photo || label.Size.HasProportionsOf(photo))
        {
            return;
        }

        string turned = row.WasTurned && label.Size == photo.Transposed() ? " once turned upright as its EXIF data says" : "";
        throw new InvalidDataException($"is {label.Size}, but its photo is {photo}{turned}");
    }

    private static string AndOthers(int rows) => rows > 1 ? $" The same goes for {Count(rows - 1, "more row")}." : "";

    private int[] WithPhotos(int[] rows)
    {
        ILookup<bool, int> byPhotos = rows.Where(row => !table.SkippedLines.Contains(table.SourceLine(row)))
            .ToLookup(row => Photos.All(photo => photo.Written(row) is not null));
        if (byPhotos[false].ToList() is [var first, ..] without)
        {
            string column = Names.Quote(Photos.First(photo => photo.Written(first) is null).Name);
            Warn($"{table.Place(first)} has no picture in {column}, and is left out.{AndOthers(without.Count)}");
        }

        return [.. byPhotos[true]];
    }

    private Finding Check(int row)
    {
        var found = new Finding(Photos.Count);
        using var hash = IncrementalHash.CreateHash(HashAlgorithmName.SHA256);
        foreach (var (index, paths) in Photos.Index())
        {
            Try(paths, bytes =>
            {
                Raster photo = PictureFile.DecodePhoto(bytes, Smallest);
                found.DeepRanges[index] = RangeOf(photo);
                if (index == 0)
                {
                    (found.Size, found.WasTurned) = (photo.FullSize, photo.WasTurned);
                }
            });
        }

        found.PhotoDigest = new Guid(hash.GetCurrentHash().AsSpan(0, 16));
        foreach (LabelSurvey survey in Labels.Where(survey => survey.Paths.Written(row) is not null))
        {
            Try(survey.Paths, bytes =>
            {
                Raster label = PictureFile.Decode(bytes);
                RequireShape(label, found);
                survey.Add(row, label);
                found.Rescaled ??= label.Size == found.Size ? null : $"{survey.Paths.Place(row)} is {label.Size}";
            });
        }

        found.Digest = new Guid(hash.GetCurrentHash().AsSpan(0, 16));
        return found;

        void Try(PathColumn paths, Action<byte[]> look)
        {
            try
            {
                byte[] bytes = PictureFile.ReadBytes(paths.Locate(row));
                hash.AppendData(bytes);
                look(bytes);
            }
            catch (InvalidDataException fault)
            {
                found.Faults.Add($"{paths.Place(row)} {fault.Message}");
            }
        }
    }

    private void Report(List<string> faults, int badRows, bool skipsBadRows)
    {
        if (faults.Count == 0)
        {
            return;
        }

        string more = faults.Count > FaultsShown ? $"; and {Count(faults.Count - FaultsShown, "more fault")}" : "";
        string list = string.Join("; ", faults.Take(FaultsShown)) + more;
        if (Rows.Length == 0)
        {
            throw new InputException($"{table.Path}: no row can be used: {list}.");
        }

        if (!skipsBadRows)
        {
            throw new InputException(
                $"{table.Path}: {list}. Mend the files, or leave out {Count(badRows, "row")} with {TableSetting.SkipBadRows}.");
        }

        Warn($"Left out {Count(badRows, "row")}: {list}.");
    }

    private void DescribeSoundRows()
    {
        if (Array.FindAll(Rows, row => findings[row]!.Rescaled is not null) is [var first, ..] rescaled)
        {
            Warn($"{findings[first]!.Rescaled} and its photo {SizeOf(first)}. As their proportions agree, both are taken to " +
                $"show the same view.{AndOthers(rescaled.Length)}");
        }

        int turned = Rows.Count(row => findings[row]!.WasTurned);
        if (turned > 0 && Labels.Count > 0)
        {
            notes.Add(new($"EXIF data turns {Count(turned, "photo")} upright. Masks and maps are laid on the upright photo."));
        }
    }

    private void Warn(string text) => notes.Add(new PictureNote(text, IsWarning: true));

    private sealed class Finding(int photos)
    {
        public List<string> Faults { get; } = [];

        public GreyRange?[] DeepRanges { get; } = new GreyRange?[photos];

        public PictureSize? Size { get; set; }

        public bool WasTurned { get; set; }

        /// <summary>Names a mask or map that has its photo's proportions at another size.</summary>
        public string? Rescaled { get; set; }

        public Guid PhotoDigest { get; set; }

        public Guid Digest { get; set; }
    }
}
