using Ntkmtl.Problems.Pictures.Files;
using Ntkmtl.Tables;
using Ntkmtl.Training;

namespace Ntkmtl.Problems.Pictures.Labels;

/// <summary>Counts the pixels of a column's masks, and finds from all of them how they tell classes apart.</summary>
/// <param name="paths">The column.</param>
/// <param name="rows">The table's rows.</param>
/// <param name="unknown">The key that the user says is unknown, or NaN for none.</param>
internal sealed class MaskSurvey(PathColumn paths, int rows, double? unknown) : LabelSurvey(paths)
{
    private const int DarkestForViewing = 40, FewestSpecks = 8;
    private const double Speck = 1e-4;

    private readonly PaintCount[]?[] counts = new PaintCount[]?[rows];
    private readonly bool[] isLossy = new bool[rows];

    public override void Add(int row, Raster raster)
    {
        PaintCount[] paints = Paint.Count(raster)
            ?? throw new InvalidDataException("has thousands of different pixels, and a mask has one for each class");
        static bool IsClass(float level) =>
            float.IsNaN(level) || level < 0 || (float.IsInteger(level) && level <= ushort.MaxValue);
        if (paints.Select(count => count.Paint.Level).FirstOrDefault(level => !IsClass(level ?? 0)) is { } stray)
        {
            throw new InvalidDataException(
                FormattableString.Invariant($"holds {stray}, and a mask's classes are whole numbers up to 65535"));
        }

        (counts[row], isLossy[row]) = (paints, raster.IsLossy);
    }

    /// <summary>The pixels of each class in these rows, followed by those of classes that the encoding lacks.</summary>
    public double[] PixelsByClass(MaskEncoding encoding, IEnumerable<int> some)
    {
        double[] pixels = new double[MaskEncoding.Unknown + 1];
        Array.ForEach(Paints(some), count => pixels[encoding.ClassOf(count.Paint)] += count.Pixels);
        return pixels[..(encoding.Keys.Count + 1)];
    }

    /// <summary>Whether a later mask is unlike those of training in a way that yields no new class.</summary>
    public bool IsOfAnotherForm(MaskEncoding encoding, int row) => counts[row] is { } paints && encoding.Form switch
    {
        MaskForm.BlackAndWhite => paints.Any(count => count.Paint.Colour is not { } colour || !LabelLook.IsNearlyGrey(colour))
            || paints.Max(count => LabelLook.Brightness(count.Paint)) is > 0 and < 128,
        MaskForm.Palette => paints.Any(count => count.Paint.Index is not null
            && encoding.ClassOf(count.Paint) is var known && known < encoding.Keys.Count
            && encoding.Colours[known] != count.Paint.Colour),
        _ => false,
    };

    /// <exception cref="InputException">The files are no masks. The message lacks the table's name.</exception>
    public MaskEncoding Fit(int[] some, List<PictureNote> notes)
    {
        PaintCount[] paints = Paints(some);
        var encoding = new MaskEncoding(FormOf(paints, some), [], [], []);
        double? Key(PaintCount count) => encoding.KeyOf(count.Paint);
        long[] keys = [.. paints.Select(Key).Where(key => key >= 0).Select(key => (long)key!).Distinct().Order()];
        long[] unknownKeys = UnknownKeys(encoding.Form, keys);
        encoding = encoding with { Keys = [.. keys.Except(unknownKeys)], UnknownKeys = unknownKeys };
        RequireClasses(encoding, some);
        if (unknown >= 0 && !keys.Any(key => key == unknown))
        {
            notes.Add(new(
                $"No pixel of {Names.Quote(Paths.Name)} is the one that {PictureSetting.Unknown} gives. Write it as the " +
                $"classes are written here: {Names.List(encoding.ClassNames())}.",
                IsWarning: true));
        }

        if (encoding.Form is MaskForm.Palette or MaskForm.Colours)
        {
            uint ColourOf(long key) =>
                paints.Where(count => Key(count) == key).MaxBy(count => count.Paint.Index).Paint.Colour ?? Rgba.Of(0, 0, 0);
            encoding = encoding with { Colours = [.. encoding.Keys.Select(ColourOf)] };
        }

        notes.AddRange(Describe(encoding, some, paints.Sum(count => count.Pixels)));
        return encoding;
    }

    // Programs that shrink files give each its own palette, and turn dark greys, which are numbers, into one.
    private static bool IsByIndex(PaintCount[] paints)
    {
        Paint[] indexed =
            [.. paints.Select(count => count.Paint).Where(paint => paint.Index is not (null or MaskEncoding.Unknown))];
        Paint[] others = [.. paints.Select(count => count.Paint).Where(paint => paint.Index is null)];
        bool palettesAgree = indexed.DistinctBy(paint => paint.Index).Count() == indexed.Length;
        bool isGrey = indexed.All(paint => paint.Level is not null);
        bool holdsNumbers = isGrey && (others.Length > 0 || indexed.Any(paint => paint.Level is > 0 and < DarkestForViewing));
        return indexed.Length > 0 && palettesAgree && !holdsNumbers && others.All(paint => paint.Level is not null);
    }

    private PaintCount[] Paints(IEnumerable<int> some) => PaintCount.Sum(some.SelectMany(row => counts[row] ?? []));

    private MaskForm FormOf(PaintCount[] paints, int[] some)
    {
        int[] lossy = Array.FindAll(some, row => isLossy[row]);

        // One JPEG must not make black and white of exact masks whose classes are the darkest greys.
        PaintCount[] exact = Paints(some.Except(lossy));
        bool exactHaveClasses = exact.Any(count => LabelLook.Brightness(count.Paint) is not (0 or byte.MaxValue))
            && !LabelLook.IsBlurredBlackAndWhite(exact, isLossy: false);
        if (!exactHaveClasses && LabelLook.IsBlurredBlackAndWhite(paints, lossy.Length > 0))
        {
            return MaskForm.BlackAndWhite;
        }

        if (lossy.Length > 0)
        {
            throw new InputException(
                $"{Paths.Place(lossy[0])} is in a format that changes pixels, such as JPEG, and so has lost its classes. " +
                "Export the masks again as PNG.");
        }

        return paints switch
        {
            _ when IsByIndex(paints) => MaskForm.Palette,
            _ when paints.All(count => count.Paint.Level is not null) => MaskForm.Numbers,
            _ when paints.All(count => count.Paint.Colour is not null) => MaskForm.Colours,
            _ => throw new InputException(
                $"some masks of {Names.Quote(Paths.Name)} hold colours and others numbers. Save them all in one way."),
        };
    }

    private long[] UnknownKeys(MaskForm form, long[] keys)
    {
        if (unknown is { } given)
        {
            return double.IsInteger(given) ? [(long)given] : [];
        }

        // Beside only one other value, white can only be the second class.
        long[] usual = [byte.MaxValue, ushort.MaxValue];
        return form is MaskForm.Colours or MaskForm.BlackAndWhite || keys.Except(usual).Count() < 2 ? [] : usual;
    }

    private void RequireClasses(MaskEncoding encoding, int[] some)
    {
        string name = Names.Quote(Paths.Name);
        if (encoding.Keys.Count < 2)
        {
            throw new InputException(
                $"the masks of {name} have fewer than two classes, so there is nothing to learn. " +
                $"Move it from {ProblemSetting.Targets} to {TableSetting.Ignore}.");
        }

        if (encoding.Keys.Count > MaskEncoding.MostClasses)
        {
            int fullest = some.MaxBy(row => counts[row]?.Length ?? 0);
            throw new InputException(
                $"the masks of {name} have {encoding.Keys.Count} different pixels, and the limit is " +
                $"{MaskEncoding.MostClasses} classes; {Paths.Place(fullest)} has {counts[fullest]!.Length}. " +
                $"Save them without smoothing, or if they hold amounts, make their {ProblemSetting.Kinds} map.");
        }
    }

    // So it is beside greys made for viewing, where it outweighs all that is not black, or where many masks have nothing else.
    private bool WhiteMayBeClass(MaskEncoding encoding, int[] some)
    {
        static long White(PaintCount[] paints) =>
            paints.Where(count => count.Paint.Level == byte.MaxValue).Sum(count => count.Pixels);
        static long Grey(PaintCount[] paints) =>
            paints.Where(count => count.Paint.Level is > 0 and not byte.MaxValue).Sum(count => count.Pixels);

        PaintCount[][] files = [.. some.Select(row => counts[row]).OfType<PaintCount[]>()];
        return encoding.Keys[1] >= DarkestForViewing
            || files.Sum(White) > files.Sum(Grey)
            || 5 * files.Count(paints => White(paints) > 0 && Grey(paints) == 0) > files.Length;
    }

    private IEnumerable<PictureNote> Describe(MaskEncoding encoding, int[] some, long allPixels)
    {
        string name = Names.Quote(Paths.Name);
        double[] pixels = PixelsByClass(encoding, some)[..^1];
        double unknownShare = 1 - (pixels.Sum() / allPixels);
        string by = encoding.Form switch { MaskForm.Palette => "palette index", MaskForm.Colours => "colour", _ => "value" };
        string classes = Names.List(encoding.ClassNames());
        Message unknowns = unknownShare > 0 ? (Message)$" {100 * unknownShare:0.##}% of its pixels are unknown." : "";
        yield return new($"{name} is a mask with {pixels.Length} classes by {by}: {classes}.{unknowns}");
        if (unknown is null && encoding.Form == MaskForm.Numbers && unknownShare > 0 && WhiteMayBeClass(encoding, some))
        {
            yield return new(
                $"White counts as unknown in {name}. If it is a class, use {PictureSetting.Unknown} {Paths.Name}=none.",
                IsWarning: true);
        }

        if (encoding.Form == MaskForm.BlackAndWhite)
        {
            yield return new(
                $"The masks of {name} are black and white with blurred edges. Each pixel counts as the nearer of the two.",
                IsWarning: true);
        }

        int specks = pixels.Count(count => count < Speck * allPixels);
        if (specks >= FewestSpecks && 2 * specks > pixels.Length)
        {
            yield return new(
                $"{specks} classes of {name} have hardly any pixels. If they come from smoothed edges, save the masks without.",
                IsWarning: true);
        }
    }
}
