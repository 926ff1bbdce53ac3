namespace Ntkmtl.Tables;

/// <summary>The positions of the columns that the options name. Where options compete, a name wins over a pattern.</summary>
internal sealed class ColumnChoice
{
    private readonly IReadOnlyList<string> names;
    private readonly NameIndex index;
    private readonly List<string> absent = [];
    private readonly List<TableMessage> faults = [];

    public ColumnChoice(IReadOnlyList<string> names, bool hasHeader, TableOptions options)
    {
        (this.names, index) = (names, new NameIndex(names));
        var (targets, inputs, ignored) = (Match(options.Targets), Match(options.Inputs), Match(options.Ignore));
        var group = Exact(Match(options.Group is null ? [] : [options.Group]));
        Categorical = [.. All(Match(options.Categorical))];
        Numeric = [.. All(Match(options.Numeric))];
        Verbatim = [.. All(Match(options.Verbatim))];
        Classes = [.. All([.. index.Match(options.Classes)])];
        NamedInputs = [.. Exact(inputs)];

        HashSet<int> named = [.. Exact(targets), .. NamedInputs, .. group];
        HashSet<int> leftOut = [.. Exact(ignored), .. All(ignored).Except(named)];
        HashSet<int> taken = [.. leftOut, .. named];
        Targets = [.. targets.SelectMany(match => match.IsExact ? match.Positions : match.Positions.Except(taken)).Distinct()];
        var wanted = inputs.Count == 0 ? Enumerable.Range(0, names.Count) : [.. All(inputs), .. Targets, .. group];
        Splitting = [.. All(Match(options.Splitting)).Distinct()];
        OnlySplitting = [.. Splitting.Except(wanted.Except(leftOut))];
        Read = [.. wanted.Except(leftOut).Concat(OnlySplitting).Order()];

        if (options.Columns is { } needed)
        {
            // A later file may lack the columns that the options name, but none of the model's.
            absent.Clear();
            absent.AddRange(needed.Select(spec => spec.Name).Where(name => index.Find(name) < 0));
        }

        Kept = [.. All(Match(options.Keep)).Distinct()];
        RefuseBoth(Categorical, Numeric, TableSetting.Categorical, TableSetting.Numeric);
        RefuseBoth(Verbatim, Numeric, TableSetting.Verbatim, TableSetting.Numeric);
        RefuseBoth(Exact(targets), Exact(ignored), TableSetting.Targets, TableSetting.Ignore);
        RefuseBoth(Exact(targets), NamedInputs, TableSetting.Targets, TableSetting.Inputs);
        RefuseBoth(NamedInputs, Exact(ignored), TableSetting.Inputs, TableSetting.Ignore);
        RefuseBoth(group, Exact(ignored), TableSetting.Group, TableSetting.Ignore);
        if (Exact(targets).CountBy(position => position).Where(count => count.Value > 1).ToList() is { Count: > 0 } twice)
        {
            faults.Add($"{TableSetting.Targets} names {List(twice.Select(count => count.Key))} twice. Give it once.");
        }

        if (targets.Count > 0 && Targets.Count == 0 && absent.Count == 0)
        {
            faults.Add($"other options take every column that {TableSetting.Targets} matches. Name the targets in full.");
        }

        ThrowFaults(hasHeader);
    }

    /// <summary>The columns to read, in the file's order.</summary>
    public IReadOnlyList<int> Read { get; }

    public IReadOnlyList<int> Targets { get; }

    public IReadOnlyList<int> Splitting { get; }

    /// <summary>Those of <see cref="Splitting"/> that the other options leave out.</summary>
    public IReadOnlyList<int> OnlySplitting { get; }

    public IReadOnlyList<int> Kept { get; }

    /// <summary>The inputs that were asked for by name.</summary>
    public HashSet<int> NamedInputs { get; }

    public HashSet<int> Categorical { get; }

    public HashSet<int> Numeric { get; }

    public HashSet<int> Verbatim { get; }

    public HashSet<int> Classes { get; }

    public int Find(string name) => index.Find(name);

    private static IEnumerable<int> All(List<NameMatch> matches) => matches.SelectMany(match => match.Positions);

    private static List<int> Exact(List<NameMatch> matches) => [.. All(matches.FindAll(match => match.IsExact))];

    private List<NameMatch> Match(IReadOnlyList<string> items)
    {
        var matches = index.Match(items).ToList();
        absent.AddRange(matches.Where(match => match.Positions.Length == 0).Select(match => match.Item));
        return matches;
    }

    private string List(IEnumerable<int> positions) => Names.List([.. positions.Select(position => names[position])]);

    private void RefuseBoth(IEnumerable<int> some, IEnumerable<int> others, TableSetting one, TableSetting other)
    {
        if (some.Intersect(others).ToList() is { Count: > 0 } both)
        {
            faults.Add($"{List(both)} {(both.Count == 1 ? "is" : "are")} in both {one} and {other}. Keep one.");
        }
    }

    private void ThrowFaults(bool hasHeader)
    {
        if (absent.Count > 0 && !hasHeader)
        {
            faults.Insert(0, $"If a line names them, give it with {TableSetting.HeaderLine}.");
        }

        if (absent.Count > 0)
        {
            faults.Insert(0, Names.NoSuchColumns([.. absent.Distinct()], names));
        }

        if (faults.Count > 0)
        {
            throw new TableException(TableMessage.Join(" ", faults));
        }
    }
}
