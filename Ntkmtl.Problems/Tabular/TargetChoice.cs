using Ntkmtl.Problems.Pictures;
using Ntkmtl.Tables;
using Ntkmtl.Training;

namespace Ntkmtl.Problems.Tabular;

/// <summary>Gives each target its kind, leaves out those that never vary, and refuses once for all that is wrong.</summary>
internal sealed class TargetChoice
{
    private const int MostClasses = 10_000;

    private readonly Dictionary<Column, TargetKind> givenKinds = [];
    private readonly List<(string Name, Fault Fault)> faults = [];

    public TargetChoice(TableRequest request, Table table, PictureColumns pictures)
    {
        var index = new NameIndex([.. table.Targets.Select(column => column.Name)]);
        var matches = request.Kinds.Select(given => (Match: index.Match([given.Target]).Single(), given.Kind));

        // A name wins over a pattern, and otherwise the last one given.
        foreach (var (match, kind) in matches.OrderBy(given => given.Match.IsExact))
        {
            Array.ForEach(match.Positions, position => givenKinds[table.Targets[position]] = kind);
            if (match.Positions.Length == 0)
            {
                faults.Add((match.Item, Fault.NoTarget));
            }
        }

        foreach (Column column in table.Targets.Except(givenKinds.Keys).ToList())
        {
            if (pictures.KindOf(column) is { } kind)
            {
                givenKinds[column] = kind;
            }
        }

        // One mask has pixels enough to learn from.
        int Fewest(Column column) => givenKinds.GetValueOrDefault(column) is TargetKind.Mask or TargetKind.Map ? 1 : 2;
        List<Column> constant = [.. table.Targets.Where(column => FewValues(column) < Fewest(column))];
        Targets = [.. table.Targets.Except(constant).Select(Classify)];
        List<Message> refusals = [.. faults.GroupBy(each => each.Fault, each => each.Name).Select(Describe)];
        if (Targets.Count == 0)
        {
            refusals.Add($"{DescribeConstant(constant)} {RemedyForConstant(constant)}");
        }

        if (refusals.Count > 0)
        {
            throw new InputException($"{request.Path}: {Message.Join(" ", refusals)}");
        }

        if (constant.Count > 0)
        {
            Notes = [TableNote.Warning(
                constant.Select(column => column.Name),
                $"{DescribeConstant(constant)} Such a target is left out, and is no input either.")];
        }
    }

    private enum Fault
    {
        NoTarget,
        TextAsRegression,
        NotBinary,
        TooManyClasses,
    }

    public IReadOnlyList<TableTarget> Targets { get; }

    public IReadOnlyList<TableNote> Notes { get; } = [];

    /// <summary>The number of different values, or null for a column of numbers that has more than two.</summary>
    private static int? FewValues(Column column) =>
        column is NumericColumn numbers ? numbers.DistinctValues(2)?.Length : column.AsCategories().Labels.Count;

    private static string DescribeConstant(List<Column> columns)
    {
        string names = Names.List([.. columns.Select(column => column.Name)]);
        string values = columns.All(column => FewValues(column) == 0) ? "no values" : "only one value";
        return $"{names} {(columns.Count == 1 ? "has" : "have")} {values}, so there is nothing to learn.";
    }

    // Two labels may have been read as one, or one of them as missing.
    private static Message RemedyForConstant(List<Column> columns) => columns switch
    {
        _ when columns.OfType<CategoricalColumn>().FirstOrDefault(column => column.Merged is not null) is { } merged =>
            (Message)$"To keep {merged.Merged} apart, use {TableSetting.Verbatim} {Names.Quote(merged.Name)}.",
        _ when columns.OfType<CategoricalColumn>().FirstOrDefault(column => column.DroppedWord is not null) is { } gappy =>
            (Message)$"If {Names.Quote(gappy.DroppedWord)} is a label, use {TableSetting.Verbatim} {Names.Quote(gappy.Name)}.",
        _ => (Message)$"Name other {ProblemSetting.Targets}.",
    };

    private static Message Describe(IGrouping<Fault, string> fault)
    {
        string names = Names.List([.. fault]);
        return fault.Key switch
        {
            Fault.NoTarget =>
                (Message)$"{ProblemSetting.Kinds} names {names}, which is not a target. Add it to {ProblemSetting.Targets}.",
            Fault.TextAsRegression =>
                (Message)($"{names} holds text, so it cannot be a regression. Make its {ProblemSetting.Kinds} classes, " +
                    $"or read the numbers in it with {TableSetting.Numeric}."),
            Fault.NotBinary =>
                (Message)$"{names} has more than two values, so it cannot be binary. Make its {ProblemSetting.Kinds} classes.",
            _ => $"{names} has more than {MostClasses} classes. Merge the rare ones, or make it a regression.",
        };
    }

    private static TargetKind InferKind(Column column, bool hasTwoValues) => column switch
    {
        { Kind: ColumnKind.Date } => TargetKind.Regression,
        _ when hasTwoValues => TargetKind.Binary,
        NumericColumn => TargetKind.Regression,
        _ => TargetKind.Classes,
    };

    private TableTarget Classify(Column column)
    {
        bool hasTwoValues = FewValues(column) == 2;
        TargetKind kind = givenKinds.GetValueOrDefault(column, InferKind(column, hasTwoValues));
        Column values = kind == TargetKind.Regression ? column : column.AsCategories();
        Fault? fault = (kind, values) switch
        {
            (TargetKind.Regression, CategoricalColumn) => Fault.TextAsRegression,
            (TargetKind.Binary, _) when !hasTwoValues => Fault.NotBinary,
            (TargetKind.Classes, CategoricalColumn { Labels.Count: > MostClasses }) => Fault.TooManyClasses,
            _ => null,
        };
        if (fault is not null)
        {
            faults.Add((column.Name, fault.Value));
        }

        return new TableTarget(values, kind);
    }
}
