using Ntkmtl.Problems.Pictures.Files;
using Ntkmtl.Problems.Pictures.Labels;
using Ntkmtl.Training;

namespace Ntkmtl.Problems.Pictures;

/// <summary>Writes predicted masks and maps: a folder for each target, with a file for each row, named as its photo.</summary>
internal sealed class AnswerFiles
{
    private const int LongestStem = 80;

    // A folder of true masks is often named as its column too, and only this file tells the two apart.
    private const string Mark = ".predicted";

    private readonly PictureDesign design;
    private readonly PictureCheck check;
    private readonly Dictionary<string, string> folders = [];
    private readonly Dictionary<int, string> stems = [];

    /// <exception cref="InputException">A file is there already, and may not be replaced.</exception>
    public AnswerFiles(PictureDesign design, PictureCheck check, string folder, bool overwrites)
    {
        (this.design, this.check) = (design, check);
        HashSet<string> takenFolders = new(StringComparer.OrdinalIgnoreCase), takenStems = new(takenFolders.Comparer);
        PictureTarget[] ofPixels = [.. design.Targets.Where(target => target.HasPixels)];
        foreach (PictureTarget target in ofPixels)
        {
            folders[target.Name] = Path.Combine(folder, Unique(target.Name, takenFolders));
        }

        foreach (int row in check.Rows)
        {
            stems[row] = Unique(Path.GetFileNameWithoutExtension(check.Photos[0].Written(row)!.Replace('\\', '/')), takenStems);
        }

        List<string> existing =
            [.. ofPixels.SelectMany(target => check.Rows.SelectMany(row => PathsOf(target, row))).Where(Path.Exists)];
        if (existing.Find(path => !File.Exists(Path.Combine(Path.GetDirectoryName(path)!, Mark))) is { } foreign)
        {
            throw new InputException(
                $"{foreign} exists, in a folder that holds other files than predictions. Choose another {RunSetting.Folder}.");
        }

        if (!overwrites && existing is [var first, ..])
        {
            throw new InputException(
                $"{first} exists. Choose another {RunSetting.Folder}, or replace such files with {RunSetting.Overwrite}.");
        }

        foreach (string path in folders.Values.Where(path => !Directory.CreateDirectory(path).EnumerateFileSystemInfos().Any()))
        {
            File.WriteAllBytes(Path.Combine(path, Mark), []);
        }
    }

    /// <summary>Writes one row's output at its photo's size, and returns the path. Several threads may do so at once.</summary>
    public string Write(PictureTarget target, int row, float[] output)
    {
        PictureSize size = check.SizeOf(row);
        var enlargement = new Enlargement(design.Size, size);
        string[] paths = PathsOf(target, row);
        if (target.Mask is { } mask)
        {
            File.WriteAllBytes(paths[0], mask.Png(size, enlargement.Classes(output)));
            return paths[0];
        }

        float[] values = enlargement.Values(Array.ConvertAll(output, scaled => (float)target.Encoding.Value(scaled)));
        File.WriteAllBytes(paths[^1], target.Map!.Png(size, values));
        if (paths.Length > 1)
        {
            File.WriteAllBytes(paths[0], MapEncoding.Npy(size, values));
        }

        return paths[0];
    }

    // A name from a table must neither leave the folder nor meet another on a disk that ignores case.
    private static string Unique(string name, HashSet<string> taken)
    {
        static char Safe(char letter) => char.IsLetterOrDigit(letter) || letter is '-' or '.' or ' ' or '(' or ')' ? letter : '_';
        string stem = string.Concat(name.Take(LongestStem).Select(Safe)).Trim('.', ' ');
        stem = stem.Length == 0 ? "_" : stem;
        string unique = stem;
        for (int number = 2; !taken.Add(unique); number = Math.Max(number + 1, taken.Count))
        {
            unique = FormattableString.Invariant($"{stem}-{number}");
        }

        return unique;
    }

    /// <summary>The answer's file. One of floats has a second, which is a picture of it.</summary>
    private string[] PathsOf(PictureTarget target, int row)
    {
        string stem = Path.Combine(folders[target.Name], stems[row]);
        return target.Map?.Bits == Raster.AnyNumber ? [stem + ".npy", stem + ".png"] : [stem + ".png"];
    }
}
