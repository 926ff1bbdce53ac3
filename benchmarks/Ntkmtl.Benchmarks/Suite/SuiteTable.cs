using System.Globalization;
using Ntkmtl.Training;
using Ntkmtl.Training.Metrics;

namespace Ntkmtl.Benchmarks.Suite;

/// <summary>The standings as Markdown: the results, and then what each contender was given and what its step cost.</summary>
internal static class SuiteTable
{
    public static string Markdown(Standings standings)
    {
        IReadOnlyList<SuiteProblem> problems = standings.Request.Problems;
        string[] names = [.. problems.Select(problem => problem.Name + (problem.IsForDevelopment ? " †" : ""))];
        Cell?[]? plain = Array.Find(standings.Rows, row => row.Contender == MethodText.PlainSum)?.Cells;
        string Marked(Standing row, int place)
        {
            string mark = problems[place].ChangesMethod(row.Contender) ? " ‡" : "";
            return Result(row.Cells[place], problems[place].IsEquation ? null : plain?[place]) + mark;
        }

        string[] Results(Standing row) =>
        [
            $"`{row.Contender}`",
            .. Enumerable.Range(0, problems.Count).Select(place => Marked(row, place)),
            Number(row.MeanRank, "0.00"),
            Number(row.UntouchedRank, "0.00"),
            Number(row.PlainSteps, "0.00"),
        ];

        static string[] Choices(Standing row) => [$"`{row.Contender}`", .. row.Cells.Select(Choice)];
        string[] lines =
        [
            $"On {standings.Split} rows. Seeds: {standings.Request.Seeds}. Ranked problems: {standings.RankedProblems}. " +
                $"Processor hours stored: {Number(standings.ProcessorHours, "0.00")}.",
            "",
            .. Table(["Method", .. names, "Mean rank", "Without †", "Plain steps"], standings.Rows.Select(Results)),
            "",
            "Lower is better. A figure with a sign is the change against `ls` in percent, and ± is its standard error. Any other",
            "is the score itself, with the range of its seeds. † marks a problem that was open to development.",
            "‡ marks a method that had no representation to measure at, and measured on the parameters instead.",
            "",
            "Learning rate, and the cost in plain steps:",
            "",
            .. Table(["Method", .. names], standings.Rows.Select(Choices)),
            "",
        ];
        return string.Join('\n', lines);
    }

    private static IEnumerable<string> Table(string[] header, IEnumerable<string[]> rows)
    {
        static string Line(string[] cells) => $"| {string.Join(" | ", cells)} |";
        return [Line(header), string.Concat(header.Select(_ => "|---")) + "|", .. rows.Select(Line)];
    }

    private static string Result(Cell? cell, Cell? plain)
    {
        if (cell is null || !double.IsFinite(cell.Mean))
        {
            return cell is null ? "" : "diverged";
        }

        bool hasSpread = cell.Scores.Length > 1;
        if (plain is null || !double.IsFinite(plain.Mean))
        {
            static string Score(double logarithm) => Number(Math.Exp(logarithm), "G3");
            return Score(cell.Mean) + (hasSpread ? $" ({Score(cell.Scores.Min())} to {Score(cell.Scores.Max())})" : "");
        }

        // A seed gives all methods the same start and batches, so the error is that of the paired differences.
        double[] gaps = [.. cell.Scores.Zip(plain.Scores, (score, ofPlain) => score - ofPlain)];
        double ratio = Math.Exp(gaps.Average());
        bool isPlain = cell.Entry.Chosen == plain.Entry.Chosen;
        string error = hasSpread && !isPlain ? " ± " + Number(100 * ratio * Scores.StandardError(gaps), "0.0") : "";
        return Number(100 * (ratio - 1), "+0.0;−0.0;0") + error;
    }

    private static string Choice(Cell? cell)
    {
        if (cell is not { Entry: var entry })
        {
            return "";
        }

        string edge = entry.IsAtEdge ? " (the last tried)" : "";
        return $"{Number(entry.Chosen.Rate, "0.######")}{edge}, {Number(entry.PlainSteps, "0.00")}";
    }

    private static string Number(double value, string format) =>
        double.IsNaN(value) ? "" : value.ToString(format, CultureInfo.InvariantCulture);
}
