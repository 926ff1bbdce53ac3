using System.Globalization;
using Ntkmtl.Training;

namespace Ntkmtl.Benchmarks.Suite;

/// <summary>The part of the suite that a command asks for.</summary>
internal sealed record SuiteRequest(IReadOnlyList<SuiteProblem> Problems, IReadOnlyList<string> Contenders)
{
    public const int AllSeeds = 3;

    private const string SeedsWord = "seeds=", RateWord = "rate=", ReportWord = "report";

    public static IReadOnlyList<string> AllContenders { get; } =
    [
        MethodText.PlainSum, WeightSearch.Contender, "si", "famo", "config", "fairgrad",
        "ntkmtl", "ntkmtl-sr", "ntkmtl-tracked", "ntkmtl-log",
    ];

    public int Seeds { get; private init; } = AllSeeds;

    /// <summary>One rate to train at, with no search and no entry in the table.</summary>
    public double? Rate { get; private init; }

    /// <summary>Whether to train nothing, and only report what is stored.</summary>
    public bool OnlyReports { get; private init; }

    /// <summary>Only the whole suite reads test figures, so that they cannot steer trials on a part of it.</summary>
    public bool ReadsTests { get; private init; }

    /// <summary>Each word is a problem, a method, seeds=N, rate=R or report. Whatever is not named is taken whole.</summary>
    public static SuiteRequest Parse(string[] words)
    {
        string? Value(string prefix) =>
            words.LastOrDefault(word => word.StartsWith(prefix, StringComparison.Ordinal))?[prefix.Length..];
        bool IsSetting(string word) => word == ReportWord || (word.Contains('=') && !word.Contains(':'));
        if (words.FirstOrDefault(word => IsSetting(word) && !IsKnownSetting(word)) is { } unknown)
        {
            throw new InputException($"The suite has no setting '{unknown}'. It takes {SeedsWord}N and {RateWord}R.");
        }

        SuiteProblem[] problems = [.. SuiteProblem.All.Where(problem => words.Contains(problem.Name))];
        IEnumerable<string> methods = words.Where(word => !IsSetting(word)).Except(problems.Select(problem => problem.Name));
        string[] contenders = [.. methods.Select(Method).Distinct()];
        return new SuiteRequest(problems is [] ? SuiteProblem.All : problems, contenders is [] ? AllContenders : contenders)
        {
            Seeds = Value(SeedsWord) is { } seeds ? Positive<int>(SeedsWord, seeds) : AllSeeds,
            Rate = Value(RateWord) is { } rate ? Positive<double>(RateWord, rate) : null,
            OnlyReports = words.Contains(ReportWord),
            ReadsTests = words.All(word => word == ReportWord),
        };
    }

    private static bool IsKnownSetting(string word) =>
        word == ReportWord
        || word.StartsWith(SeedsWord, StringComparison.Ordinal)
        || word.StartsWith(RateWord, StringComparison.Ordinal);

    private static string Method(string word)
    {
        try
        {
            return MethodText.Canonical(word);
        }
        catch (InputException error)
        {
            string problems = string.Join(", ", SuiteProblem.All.Select(problem => problem.Name));
            throw new InputException($"{error.Message} The problems are {problems}.", error);
        }
    }

    private static T Positive<T>(string setting, string text)
        where T : System.Numerics.INumber<T>
    {
        if (!T.TryParse(text, CultureInfo.InvariantCulture, out T? value) || !T.IsFinite(value) || value <= T.Zero)
        {
            throw new InputException($"{setting} takes a number above 0, not '{text}'.");
        }

        return value;
    }
}
