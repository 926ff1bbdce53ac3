using Ntkmtl.Training.Metrics;
using Ntkmtl.Training.Reports;
using Ntkmtl.Training.Reports.Drawing;
using static Ntkmtl.Training.Reports.PageFrame;

namespace Ntkmtl.Problems.Fitting;

/// <summary>Lays out the report of a fit.</summary>
internal static class FitReport
{
    public static string Html(string title, IReadOnlyList<TaskInfo> tasks, FitResult result, Explanation explanation)
    {
        bool isTest = result.MeasuredOn == MeasuredRows.Test;
        string rows = isTest
            ? $"On {result.Rows} test rows, which nothing was learned from or chosen by."
            : $"On {result.Rows} validation rows, each answered by the networks that did not train on it. These rows helped to " +
                "choose the networks, so new rows may fare somewhat worse.";
        string state = result.Finished ? "" : "The time limit cut the fit short.";
        return PageFrame.Html(title, $"""
            <p class="note">{Count(tasks.Count, "target")}, and a blend of {Count(result.Networks, "network")}. {state}</p>
            {Section(isTest ? "Test results" : "Validation results", rows, ResultsTable.ByTask(tasks, result.Tasks))}
            {ExplanationSections.Draw(explanation, isTest ? "The test rows." : "The validation rows.")}
            {Trials(tasks, result.Trials)}
            """);
    }

    private static Markup Trials(IReadOnlyList<TaskInfo> tasks, IReadOnlyList<TrialResult> trials)
    {
        const string Title = "What the model is made of";
        string[] names = [.. trials.Select((trial, index) => $"{index + 1} {trial.Recipe}")];
        var shares = new HeatMap(
            Title,
            names,
            [.. tasks.Select(task => task.Name)],
            percent => Colour.Blues(percent / 100),
            (percent, _) => Percent(percent, letters: 3, signed: false));
        Markup Row(string name, TrialResult trial) => $"""
            <tr><th>{name}</th><td>{trial.Method}</td><td>{trial.Steps}</td><td>{trial.BestStep}</td>
            <td>{(double.IsFinite(trial.Gap) ? Percent(trial.Gap, letters: 6, signed: false) + "%" : "n/a")}</td></tr>
            """;
        return Section(
            Title,
            "Each trial is one recipe, trained once for each fold. The grid gives its share of each target's answer, in percent.",
            $"""
            <div class="scroll"><table><thead><tr><th>trial</th><th>method</th><th>steps</th><th>kept at step</th>
            <th>error above the best</th></tr></thead><tbody>{names.Zip(trials, Row)}</tbody></table></div>
            {shares.Draw((trial, task) => 100 * trials[trial].Shares[task])}
            """);
    }
}
