using System.Globalization;
using Ntkmtl.Training.Reports.Drawing;

namespace Ntkmtl.Training.Reports;

/// <summary>The sections of a report that show an <see cref="Explanation"/>.</summary>
internal static class ExplanationSections
{
    /// <param name="explanation">What to show.</param>
    /// <param name="source">A sentence that says whose answers these are, and on which rows.</param>
    public static Markup Draw(Explanation explanation, string source) =>
        $"{Answers(explanation, source)}{(explanation.Effects is { } effects ? Effects(effects) : Markup.None)}";

    private static Markup Answers(Explanation explanation, string source)
    {
        string[] sentences =
        [
            source,
            explanation.Scatters.Count > 0 ? "A dot on the line is a right answer." : "",
            explanation.Confusions.Count > 0 ? "A grid counts rows, with the true label at the left and the answer on top." : "",
            explanation.TasksLeftOut > 0 ? $"{explanation.TasksLeftOut} more tasks are not shown." : "",
        ];
        return PageFrame.Section("Predicted against true", string.Join(' ', sentences.Where(text => text.Length > 0)), $"""
            <div class="scatters">{explanation.Scatters.Select(scatter => ScatterChart.Draw(scatter.Task, scatter.Points))}</div>
            <div class="grids">{explanation.Confusions.Select(Grid)}</div>
            """);
    }

    private static Markup Grid(Confusion confusion)
    {
        // The root keeps a rare class from vanishing beside a common one.
        double most = Math.Max(1, confusion.Counts.Max(row => row.Max()));
        var map = new HeatMap(
            $"{confusion.Task}: true and predicted labels",
            confusion.Labels,
            confusion.Labels,
            count => Colour.Blues(Math.Sqrt(count / most)),
            (count, letters) => count.ToString(count < Math.Pow(10, letters) ? "0" : "0,k", CultureInfo.InvariantCulture));
        return $"<div><h3>{confusion.Task}</h3>{map.Draw((truth, answer) => confusion.Counts[truth][answer])}</div>";
    }

    private static Markup Effects(InputEffects effects)
    {
        const string Title = "Which inputs matter";
        double largest = effects.Rises.SelectMany(rises => rises).Where(double.IsFinite).Append(10).Max();
        var map = new HeatMap(
            Title,
            effects.Inputs,
            effects.Tasks,
            rise => Colour.Blues(Math.Sqrt(Math.Max(rise, 0) / largest)),
            (rise, letters) => PageFrame.Percent(rise, letters, signed: false));
        return PageFrame.Section(
            Title,
            $"How far each error rises when one input is shuffled among {effects.Rows} of those rows, in percent of the error " +
            "of always giving the same answer. Inputs that say the same thing can hide each other, and a figure is no proof " +
            "of a cause. Only the inputs that matter most are listed.",
            map.Draw((input, task) => effects.Rises[input][task]));
    }
}
