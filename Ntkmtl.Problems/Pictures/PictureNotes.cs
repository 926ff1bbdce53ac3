using Ntkmtl.Problems.Tabular;
using Ntkmtl.Tables;
using Ntkmtl.Training;

namespace Ntkmtl.Problems.Pictures;

/// <summary>What was inferred and decided about a run on pictures, for the user to check.</summary>
internal static class PictureNotes
{
    private const int MostCodes = 12;

    public static IEnumerable<PictureNote> Of(PictureData data, PictureProblem problem, PictureLoader test)
    {
        PictureDesign design = problem.Design;
        List<PictureNote> notes =
        [
            .. data.Notes,
            new(SplitFacts.RowsNote(data.Table, problem)),
            new($"Inputs: {Names.List([.. design.Columns.Select(column => column.Name)])}."),
            new($"Pictures are stretched to {design.Size} ({PictureSetting.Size}). {Describe(data.Request.Augment)}"),
        ];
        foreach (var kind in design.Targets.GroupBy(target => target.Encoding.Kind))
        {
            string metrics = string.Join(" and ", kind.First().Task().Metrics.Select(metric => metric.Name));
            notes.Add(new($"{kind.Key}, measured by {metrics}: {Names.List([.. kind.Select(target => target.Name)])}."));
        }

        IEnumerable<string> ofTestFile = data.TestFile is null ? [] : test.Warnings();
        notes.AddRange(ofTestFile.Select(text => new PictureNote($"{data.Table.Request.TestPath}: {text}", IsWarning: true)));
        return [.. notes, .. Doubts(data, problem)];
    }

    private static Message Describe(Augmentations changes)
    {
        if (changes == Augmentations.None)
        {
            return "Training does not change them.";
        }

        string names = changes.ToString().ToLowerInvariant();
        return $"Training changes them at random by {names}. " +
            $"If that would change a label, choose others with {PictureSetting.Augment}.";
    }

    private static IEnumerable<PictureNote> Doubts(PictureData data, PictureProblem problem)
    {
        if (data.Photos.Count > 1)
        {
            yield return new(
                $"The pictures of {Names.List([.. data.Photos.Select(photo => photo.Column.Name)])} are all inputs, laid over " +
                $"each other. If one is an answer, such as a mask, leave it out with {TableSetting.Ignore}.",
                IsWarning: true);
        }

        if (data.Table.Targets.Where(MayBeCodes).Select(target => target.Column.Name).ToList() is [var first, ..] codes)
        {
            yield return new(
                $"There are only a few whole numbers in {Names.List(codes)}. If they name classes, use " +
                $"{ProblemSetting.Kinds} {first}=classes.");
        }

        HashSet<Guid> trained = [.. problem.Rows(Split.Training).Select(data.Check.PhotoDigestOf)];
        int[] heldOut = [.. problem.Rows(Split.Validation), .. data.TestFile is null ? problem.Rows(Split.Test) : []];
        if (Array.FindAll(heldOut, row => trained.Contains(data.Check.PhotoDigestOf(row))) is [var copy, ..] copies)
        {
            yield return new(
                $"{copies.Length} of the rows for validation and the test have the same photo as a training row, which " +
                $"flatters the model. One is {data.Check.Photos[0].Place(copy)}. " +
                $"Remove the copies, or use {ProblemSetting.Group}.",
                IsWarning: true);
        }
    }

    private static bool MayBeCodes(TableTarget target) =>
        target is { Kind: TargetKind.Regression, Column: NumericColumn { Kind: ColumnKind.Numeric } numbers }
        && numbers.DistinctValues(MostCodes)?.All(double.IsInteger) == true;
}
