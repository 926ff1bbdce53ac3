using Ntkmtl.Problems.Pictures.Files;

namespace Ntkmtl.Problems.Pictures.Labels;

/// <summary>Keeps a few numbers about each mask or map of a column.</summary>
internal abstract class LabelSurvey(PathColumn paths)
{
    public PathColumn Paths => paths;

    /// <summary>Takes a row's picture. Several threads may do so at once, each for another row.</summary>
    /// <exception cref="InvalidDataException">It is not of this kind.</exception>
    public abstract void Add(int row, Raster raster);
}
