using System.CommandLine;
using Ntkmtl.Problems.Tabular;
using Ntkmtl.Training;

namespace Ntkmtl.Cli.Commands;

/// <summary>The options that give a table's columns their parts.</summary>
internal sealed class ColumnFlags
{
    private readonly Option<string[]> inputs =
        Flags.List("--inputs", "A,B", "The columns or patterns to learn from. [default: all others]");
    private readonly Option<string[]> kinds = Flags.List(
        "--kind", "A=KIND,B=KIND", $"A target's kind in place of the inferred one: {Flags.Choices<TargetKind>(", ")}.");

    private readonly Option<string?> group =
        Flags.Text("--group", "COLUMN", "Keep rows with the same value of this column in one split.");

    private readonly Option<string?> test = Flags.Text("--test", "FILE", "Take the test rows from this file.");
    private readonly Option<string?> split =
        Flags.Text("--split", "COLUMN", "A column that marks each row as train, validation or test.");
    private readonly Option<string[]> timeSplit =
        Flags.List("--time-split", "A,B", "Hold out the latest rows, by these columns of dates, times or numbers.");

    public Option<string[]> Targets { get; } =
        Flags.List("--targets", "A,B", "The columns to predict, by name or by a pattern such as 'Class-*'.");

    public IEnumerable<Option> Others => [inputs, kinds, group, test, split, timeSplit];

    public TableRequest Read(ParseResult parsed, string path, ReadingFlags reading) => new(path, parsed.GetValue(Targets) ?? [])
    {
        Reading = reading.Read(parsed) with { Inputs = parsed.GetValue(inputs) ?? [] },
        Kinds = [.. Rejoin(parsed.GetValue(kinds) ?? []).Select(ParseKind)],
        Group = parsed.GetValue(group),
        TestPath = parsed.GetValue(test),
        SplitColumn = parsed.GetValue(split),
        TimeColumns = parsed.GetValue(timeSplit) ?? [],
    };

    /// <summary>For a command that learns, and so cannot do without targets.</summary>
    public TableRequest ReadWithTargets(ParseResult parsed, string path, ReadingFlags reading) =>
        Read(parsed, path, reading) is { Targets.Count: > 0 } request
            ? request
            : throw new InputException($"{path}: name the columns to predict, as in --targets A,B.");

    // A comma in a target's name has split its setting in two.
    private static IEnumerable<string> Rejoin(string[] items)
    {
        for (int start = 0, end = 0; end < items.Length; end++)
        {
            if (items[end].Contains('=') || end == items.Length - 1)
            {
                yield return string.Join(',', items[start..(end + 1)]);
                start = end + 1;
            }
        }
    }

    private static (string Target, TargetKind Kind) ParseKind(string setting)
    {
        int at = setting.LastIndexOf('=');
        if (at <= 0 || Flags.ParseChoice<TargetKind>(setting[(at + 1)..]) is not { } kind)
        {
            throw new InputException($"--kind takes TARGET={Flags.Choices<TargetKind>("|")}, not '{setting}'.");
        }

        return (setting[..at], kind);
    }
}
