using Ntkmtl.Problems.Pictures.Files;
using Ntkmtl.Problems.Pictures.Labels;
using Ntkmtl.Problems.Tabular;
using Ntkmtl.Tables;
using Ntkmtl.Training;

namespace Ntkmtl.Problems.Pictures;

/// <summary>Tells which of a table's columns hold the paths of pictures.</summary>
internal sealed class PictureColumns
{
    private const int Sampled = 64, Decoded = 12;

    private static readonly HashSet<string> Extensions = new(StringComparer.OrdinalIgnoreCase)
    {
        ".jpg", ".jpeg", ".jfif", ".png", ".webp", ".bmp", ".gif", ".tif", ".tiff", ".heic", ".avif", ".npy",
    };

    private readonly Table table;

    /// <param name="table">The table.</param>
    /// <param name="categorical">The names and patterns of columns that the user wants as plain categories.</param>
    public PictureColumns(Table table, IReadOnlyList<string> categorical)
    {
        this.table = table;
        var index = new NameIndex([.. table.Columns.Select(column => column.Name)]);
        IEnumerable<Column> plain = index.Match(categorical).SelectMany(match => match.Positions).Select(at => table.Columns[at]);
        CategoricalColumn[] texts = [.. table.Columns.Except(plain).OfType<CategoricalColumn>()];
        Found = [.. texts.Where(HoldsPictures)];
        Absent = [.. texts.Except(Found).Where(NamesPictures)];
    }

    public IReadOnlyList<CategoricalColumn> Found { get; }

    /// <summary>Columns whose cells end as pictures' names do, though no such file is there.</summary>
    public IReadOnlyList<CategoricalColumn> Absent { get; }

    /// <summary>How to read a column of paths from a later file. Letter case counts in them.</summary>
    public static ColumnSpec Spec(Column column) => new(column.Name, ColumnKind.Categorical) { IsVerbatim = true };

    /// <summary>What a target's files look like, or null if it holds no paths.</summary>
    public TargetKind? KindOf(Column target)
    {
        if (!Found.Concat(Absent).Contains(target) || !Found.Concat(Absent).Except(table.Targets).Any())
        {
            return null;
        }

        var paths = new PathColumn(table, target);
        IEnumerable<Raster> rasters = paths.Sample(Decoded).Select(row => TryDecode(paths.Locate(row))).OfType<Raster>();
        return LabelLook.IsMap(rasters) ? TargetKind.Map : TargetKind.Mask;
    }

    /// <summary>The inputs that are pictures.</summary>
    public Column[] PhotosAmong(Column[] inputs, IReadOnlyList<TableTarget> targets)
    {
        TableTarget? ofPixels = targets.FirstOrDefault(target => target.HasPixels);
        Column[] photos = [.. inputs.Intersect(Found)];

        // Names of absent files are plain categories, unless nothing could be trained without the files.
        if (photos.Length == 0 && (ofPixels is not null || inputs.All(Absent.Contains)))
        {
            photos = [.. inputs.Intersect(Absent)];
        }

        if (photos.Length == 0 && ofPixels is not null)
        {
            throw new InputException(
                $"{table.Path}: {Names.Quote(ofPixels.Column.Name)} is a mask or map, and no input holds the paths of photos. " +
                $"Add such a column, or change its {ProblemSetting.Kinds}.");
        }

        return photos;
    }

    /// <summary>The columns in which two paths that differ in letter case were read as one.</summary>
    public string[] WithMergedPaths()
    {
        CategoricalColumn[] merged = [.. Found.Where(column => column is { Merged: not null, Spec.IsVerbatim: false })];
        if (merged.Length > 0 && !File.Exists(table.Path))
        {
            throw new InputException(
                $"{table.Path}: the paths {merged[0].Merged} were read as one. " +
                $"Keep them apart with {TableSetting.Verbatim} {Names.Quote(merged[0].Name)}.");
        }

        return [.. merged.Select(column => column.Name)];
    }

    /// <summary>The reader's notes, less those that take paths for ids or categories.</summary>
    /// <param name="paths">The columns that are used as pictures.</param>
    /// <param name="inputs">The inputs.</param>
    /// <param name="group">The column that groups the rows.</param>
    public IEnumerable<TableNote> Notes(IReadOnlyList<Column> paths, IReadOnlyList<Column> inputs, Column? group)
    {
        IEnumerable<TableNote> ofAbsent = inputs.Intersect(Absent).Select(column => TableNote.Warning(
            [column.Name], $"{DescribeAbsent(column)} The column is read as categories, and not as pictures."));
        if (paths.Count == 0)
        {
            return [.. table.Notes, .. ofAbsent];
        }

        Column? rowNames = paths.Contains(table.RowNames) ? null : table.RowNames;
        Column[] named = [.. table.Columns.Where(column => column != table.RowNames)];
        HashSet<string> summary = [.. TableSummary.Describe(named).Select(note => note.Text.ToString())];
        bool Stays(TableNote note) =>
            !summary.Contains(note.Text.ToString()) && !paths.Any(path => note.Columns.Contains(path.Name));
        TableNote[] notes =
        [
            .. table.Notes.Where(Stays),
            .. TableSummary.Describe([.. named.Except(paths)]),
            .. IdColumns.Describe([.. inputs.Except(paths)], unnamed: null, rowNames, group),
            .. ofAbsent,
        ];
        return notes.DistinctBy(note => note.Text.ToString());
    }

    public string DescribeAbsent(Column column)
    {
        var paths = new PathColumn(table, column);
        return $"{paths.Place(paths.Sample(1)[0])} does not exist, nor do the others that were tried. " +
            "Paths start from the table's folder.";
    }

    private static bool NamesPictures(CategoricalColumn column) =>
        2 * column.Labels.Count(label => Extensions.Contains(Path.GetExtension(label))) > column.Labels.Count;

    // The check before training names the file.
    private static Raster? TryDecode(string path)
    {
        try
        {
            return PictureFile.Decode(PictureFile.ReadBytes(path));
        }
        catch (InvalidDataException)
        {
            return null;
        }
    }

    // Without the usual extensions, the files' first bytes decide.
    private bool HoldsPictures(CategoricalColumn column)
    {
        if (NamesPictures(column))
        {
            var paths = new PathColumn(table, column);
            return paths.Sample(Sampled).Any(row => File.Exists(paths.Locate(row)));
        }

        string[] names = [.. column.Labels.Take(Decoded)];
        string folder = Path.GetDirectoryName(table.Path) ?? "";
        return 2 * names.Count(name => PictureFile.IsPicture(Path.Combine(folder, name))) > names.Length;
    }
}
