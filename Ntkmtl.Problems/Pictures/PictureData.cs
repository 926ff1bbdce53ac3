using System.Numerics;
using System.Security.Cryptography;
using Ntkmtl.Problems.Pictures.Files;
using Ntkmtl.Problems.Pictures.Labels;
using Ntkmtl.Problems.Pictures.Networks;
using Ntkmtl.Problems.Tabular;
using Ntkmtl.Tables;
using Ntkmtl.Training;

namespace Ntkmtl.Problems.Pictures;

/// <summary>A table with its pictures checked. It is made once, and split anew for each seed.</summary>
internal sealed class PictureData
{
    private readonly Dictionary<string, LabelSurvey> surveys;
    private readonly List<PictureNote> notes = [];

    public PictureData(TableData table, PictureRequest request, CancellationToken cancellation)
    {
        (Table, Request) = (table, request);
        Network = request.Network.Choose();
        surveys = Surveys();
        bool skipsBadRows = table.Request.Reading.SkipBadRows;
        PathColumn[] photos = [.. table.Photos.Select(column => new PathColumn(table.Table, column))];
        Check = new PictureCheck(table.Table, table.Rows, photos, [.. surveys.Values], skipsBadRows, cancellation);
        if (Check.Rows.Length == 0)
        {
            throw table.Bad("no row has both a picture and a target.");
        }

        notes.AddRange(Check.Notes);
        Targets = [.. table.Targets.Select(Encode)];
        Size = request.Size ?? SizeChoice.For([.. Check.Rows.Select(Check.SizeOf)], Network.Design.Kind == NetworkKind.Resnet);
        Photos = [.. table.Photos.Select((column, index) => new PhotoEncoding(PictureColumns.Spec(column), DeepGrey(index)))];
        Store = new PictureStore(table.Table, Size, PictureStore.TrainingRoom);
        if (table.TestFile is { } test)
        {
            TestFile = LaterPictures.Check(test, photos.Select(photo => photo.Name), Targets, skipsBadRows, cancellation);
            notes.AddRange(TestFile.Notes);
        }

        byte[] digests = [.. Convert.FromHexString(table.Digest), .. Check.Digest(), .. TestFile?.Digest ?? []];
        Digest = Convert.ToHexStringLower(SHA256.HashData(digests));
    }

    public TableData Table { get; }

    public PictureRequest Request { get; }

    public ChosenNetwork Network { get; }

    public PictureCheck Check { get; }

    public PictureSize Size { get; }

    public IReadOnlyList<PhotoEncoding> Photos { get; }

    public PictureStore Store { get; }

    public LaterPictures? TestFile { get; }

    /// <summary>Of the table's values and the files' contents.</summary>
    public string Digest { get; }

    public IEnumerable<PictureNote> Notes => [.. notes, .. Network.Notes];

    /// <summary>With what all rows tell, and nothing yet that is fitted on the training rows.</summary>
    private PictureTarget[] Targets { get; }

    /// <summary>The targets with their scalings and priors from these rows.</summary>
    public PictureTarget[] FitTargets(int[] training) =>
        [.. Table.Targets.Zip(Targets, (own, target) => Fit(own, target, training))];

    private Dictionary<string, LabelSurvey> Surveys()
    {
        TableTarget[] ofPixels = [.. Table.Targets.Where(target => target.HasPixels)];
        var index = new NameIndex([.. ofPixels.Select(target => target.Column.Name)]);
        double?[] unknown = new double?[ofPixels.Length];
        foreach (var (name, pixel) in Request.Unknown)
        {
            int[] places = index.Match([name]).Single().Positions;
            if (places.Length == 0)
            {
                throw Table.Bad(
                    $"{PictureSetting.Unknown} names {Names.Quote(name)}, which is no mask or map among the targets.");
            }

            Array.ForEach(places, place => unknown[place] = pixel);
        }

        LabelSurvey Survey(TableTarget target, double? pixel) => target.Kind == TargetKind.Mask
            ? new MaskSurvey(new PathColumn(Table.Table, target.Column), Table.Table.RowCount, pixel)
            : new MapSurvey(new PathColumn(Table.Table, target.Column), Table.Table.RowCount, pixel);
        return ofPixels.Zip(unknown, Survey).ToDictionary(survey => survey.Paths.Name);
    }

    private PictureTarget Encode(TableTarget target)
    {
        var encoding = TargetEncoding.Of(target, Scaling.None);
        try
        {
            return surveys.GetValueOrDefault(target.Column.Name) switch
            {
                MaskSurvey masks when masks.Fit(Check.Rows, notes) is var mask =>
                    new PictureTarget(encoding with { Labels = mask.ClassNames() }, Mask: mask),
                MapSurvey maps => new PictureTarget(encoding, Map: maps.Fit(Check.Rows, notes)),
                _ => new PictureTarget(encoding),
            };
        }
        catch (InputException fault)
        {
            throw Table.Bad(fault.Text);
        }
    }

    private PictureTarget Fit(TableTarget own, PictureTarget target, int[] training)
    {
        bool isRaw = Table.Request.RawTargets;
        if (!target.HasPixels)
        {
            Scaling Scale(NumericColumn column, int[] rows) => isRaw ? Scaling.None : Scaling.Fit(column, rows);
            return new PictureTarget(TargetEncoding.Fit(Table, own, training, Scale));
        }

        LabelSurvey survey = surveys[target.Name];
        if (survey is MapSurvey maps && maps.Scale(training) is { } scaling)
        {
            TargetEncoding scaled = target.Encoding with { Scaling = isRaw ? Scaling.None : scaling, Prior = [scaling.Mean] };
            return target with { Encoding = scaled };
        }

        double[] pixels = survey is MaskSurvey masks ? masks.PixelsByClass(target.Mask!, training)[..^1] : [];
        double total = pixels.Sum();
        if (total == 0)
        {
            throw Table.Bad(
                $"the target {Names.Quote(target.Name)} has no known pixel in the training rows. " +
                $"Move it from {ProblemSetting.Targets} to {TableSetting.Ignore}.");
        }

        return target with { Encoding = target.Encoding with { Prior = [.. pixels.Select(count => count / total)] } };
    }

    // A sensor of 12 bits fills only the darkest sixteenth of 16, which would leave a few levels of the network's 256.
    private GreyRange DeepGrey(int photo)
    {
        if (Check.DeepRange(photo, Check.Rows) is not { } found || found.White <= found.Black)
        {
            return GreyRange.Of16Bits;
        }

        bool isOfLevels = found is { Black: >= 0, White: > 1 and <= ushort.MaxValue } && double.IsInteger(found.White);
        GreyRange range = isOfLevels ? new GreyRange(0, BitOperations.RoundUpToPowerOf2((uint)found.White + 1) - 1) : found;
        notes.Add(new(
            $"In the grey photos of {Names.Quote(Table.Photos[photo].Name)} that have more than 8 bits, " +
            $"{range.Black:G6} is black and {range.White:G6} is white."));
        return range;
    }
}
