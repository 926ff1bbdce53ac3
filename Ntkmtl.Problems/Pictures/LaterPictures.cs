using Ntkmtl.Problems.Pictures.Labels;
using Ntkmtl.Problems.Tabular;
using Ntkmtl.Tables;

namespace Ntkmtl.Problems.Pictures;

/// <summary>The sound rows of a file on which a model is measured, with what the user should know of their pictures.</summary>
internal sealed record LaterPictures(LabelledRows Rows, byte[] Digest, IReadOnlyList<PictureNote> Notes)
{
    public static LaterPictures Check(
        LabelledRows rows,
        IEnumerable<string> photos,
        IReadOnlyList<PictureTarget> targets,
        bool skipsBadRows,
        CancellationToken cancellation)
    {
        Table table = rows.Table;
        PathColumn Paths(string name) => new(table, table[name]);
        LabelSurvey Survey(PictureTarget target) => target.Map is { } map
            ? new MapSurvey(Paths(target.Name), table.RowCount, map.Unknown)
            : new MaskSurvey(Paths(target.Name), table.RowCount, unknown: null);

        PictureTarget[] ofPixels = [.. targets.Where(target => target.HasPixels)];
        LabelSurvey[] surveys = Array.ConvertAll(ofPixels, Survey);
        var check = new PictureCheck(table, rows.Rows, [.. photos.Select(Paths)], surveys, skipsBadRows, cancellation);
        IEnumerable<PictureNote> news = ofPixels.Zip(surveys, (target, survey) => News(target, survey, check.Rows))
            .OfType<string>().Select(text => new PictureNote(text, IsWarning: true));
        return new LaterPictures(
            rows with { Rows = check.Rows },
            check.Digest(),
            [.. check.Notes.Concat(news).Select(note => note with { Text = $"{table.Path}: {note.Text}" })]);
    }

    private static string? News(PictureTarget target, LabelSurvey survey, int[] rows)
    {
        if (survey is MapSurvey maps)
        {
            return maps.FirstWithoutBits(target.Map!.Bits, rows) is { } row
                ? $"{maps.Paths.Place(row)} has other bits than the maps in training. Check that it has their unit."
                : null;
        }

        var masks = (MaskSurvey)survey;
        if (Array.FindAll(rows, row => masks.IsOfAnotherForm(target.Mask!, row)) is [var unlike, ..] alike)
        {
            return $"{survey.Paths.Place(unlike)} has other colours than the masks in training, as do {alike.Length - 1} " +
                "other masks, so its classes may be misread. Save them as those were saved.";
        }

        bool HasNewClass(int row) => masks.PixelsByClass(target.Mask!, [row])[^1] > 0;
        return Array.FindAll(rows, HasNewClass) is [var first, ..] all
            ? $"{survey.Paths.Place(first)} has a class that training did not have, as do {all.Length - 1} other masks. " +
                "Those pixels count as wrong answers."
            : null;
    }
}
