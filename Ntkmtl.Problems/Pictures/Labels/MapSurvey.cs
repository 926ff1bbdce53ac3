using Ntkmtl.Problems.Pictures.Files;
using Ntkmtl.Problems.Tabular;
using Ntkmtl.Tables;
using Ntkmtl.Training;

namespace Ntkmtl.Problems.Pictures.Labels;

/// <summary>Sums up the numbers in a column's maps.</summary>
/// <param name="paths">The column.</param>
/// <param name="rows">The table's rows.</param>
/// <param name="unknown">The number that the user says is unknown, or NaN for none.</param>
internal sealed class MapSurvey(PathColumn paths, int rows, double? unknown) : LabelSurvey(paths)
{
    // Zeros that lie this far, as a share of the mean, below all other values look like a sensor's gaps.
    private const double Gap = 0.03;

    private readonly MapEncoding reading = new(Raster.AnyNumber, unknown is double.NaN ? null : unknown);
    private readonly Summary?[] summaries = new Summary?[rows];

    public override void Add(int row, Raster raster)
    {
        double count = 0, first = double.NaN, sum = 0, squares = 0, zeros = 0;
        double least = double.PositiveInfinity, greatest = double.NegativeInfinity;
        var extremes = new Extremes();
        foreach (uint pixel in raster.Pixels)
        {
            double value = reading.ValueOf(raster, pixel);
            if (!double.IsNaN(value))
            {
                // Sums about the first value keep their digits where all values are far from zero.
                first = count++ == 0 ? value : first;
                sum += value - first;
                squares += (value - first) * (value - first);
                zeros += value == 0 ? 1 : 0;
                least = value == 0 ? least : Math.Min(least, value);
                greatest = Math.Max(greatest, value);
                extremes.Add(value);
            }
        }

        summaries[row] = count == 0
            ? null
            : new Summary(raster.Bits, first + (sum / count), (squares - (sum * sum / count)) / count, least, greatest)
            {
                KnownShare = count / raster.Pixels.Length,
                Extremes = extremes,
                ZeroShare = zeros / raster.Pixels.Length,
            };
    }

    /// <summary>Of the known pixels at the network's size, where all maps are equally large. Null if there are none.</summary>
    public Scaling? Scale(IEnumerable<int> some)
    {
        Summary[] known = Known(some);
        double total = known.Sum(each => each.KnownShare), mean = known.Sum(each => each.KnownShare * each.Mean) / total;
        double variance = known.Sum(each => each.KnownShare * (each.Variance + Math.Pow(each.Mean - mean, 2))) / total;
        return known.Length == 0 ? null : new Scaling(mean, variance > 0 ? Math.Sqrt(variance) : 1);
    }

    /// <summary>The first of these rows whose file has other bits, if any.</summary>
    public int? FirstWithoutBits(int bits, IEnumerable<int> some) =>
        some.Where(row => summaries[row] is { } summary && summary.Bits != bits).Cast<int?>().FirstOrDefault();

    /// <exception cref="InputException">No pixel is known. The message lacks the table's name.</exception>
    public MapEncoding Fit(int[] some, List<PictureNote> notes)
    {
        string name = Names.Quote(Paths.Name);
        Summary[] known = Known(some);
        if (known.Length == 0)
        {
            throw new InputException(
                $"the maps of {name} have no known pixel. Move it from {ProblemSetting.Targets} to {TableSetting.Ignore}.");
        }

        int bits = known.Max(each => each.Bits);
        double zeros = known.Average(each => each.ZeroShare), leastOther = known.Min(each => each.LeastBesideZero);
        double least = zeros > 0 ? Math.Min(0, leastOther) : leastOther, greatest = known.Max(each => each.Greatest);
        string form = bits == Raster.AnyNumber ? "numbers" : $"{bits}-bit values";
        notes.Add(new(FormattableString.Invariant($"{name} is a map of {form} from {least:G6} to {greatest:G6}.")));
        if (unknown is null && zeros > 0 && leastOther > Math.Max(Gap * Scale(some)!.Mean, bits == Raster.AnyNumber ? 0 : 1))
        {
            notes.Add(new(
                $"{100 * zeros:0.##}% of the pixels of {name} are 0, far below all others, and are learned as they are. " +
                $"If 0 means not measured, use {PictureSetting.Unknown} {Paths.Name}=0.",
                IsWarning: true));
        }

        var extremes = Extremes.Of(known.Select(each => each.Extremes));
        if (unknown is null && (extremes.LoneGreatest ?? extremes.LoneLeast) is { } lone && lone != 0)
        {
            notes.Add(new(
                $"Some pixels of {name} are {lone:G9}, far from all others, and are learned as they are. " +
                $"If that means not measured, use {PictureSetting.Unknown} {Paths.Name}={lone:G9}.",
                IsWarning: true));
        }

        if (FirstWithoutBits(bits, some) is { } row)
        {
            notes.Add(new(
                $"{Paths.Place(row)} has {summaries[row]!.Bits} bits, and other maps hold {form}. All are taken as they are, " +
                "so check that they have one unit.",
                IsWarning: true));
        }

        return reading with { Bits = bits };
    }

    private Summary[] Known(IEnumerable<int> some) => [.. some.Select(row => summaries[row]).OfType<Summary>()];

    private sealed record Summary(int Bits, double Mean, double Variance, double LeastBesideZero, double Greatest)
    {
        public double KnownShare { get; init; }

        public double ZeroShare { get; init; }

        public required Extremes Extremes { get; init; }
    }
}
