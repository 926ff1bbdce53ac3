using System.Globalization;

namespace Ntkmtl.Methods;

/// <summary>The rule for methods that take a loss's logarithm or divide by it.</summary>
internal static class PositiveLosses
{
    public const double Floor = 1e-12;
    public const string Option = "loss_offset", Help = "added to every loss before its logarithm or ratio is taken";

    /// <summary>The present tasks' losses plus the offset. It floors zero, with a note, and refuses anything below.</summary>
    public static double[] Of(TaskStep step, double offset)
    {
        double[] losses = [.. step.Losses];
        for (int i = 0; i < losses.Length; i++)
        {
            losses[i] += offset;
            if (losses[i] <= -Floor)
            {
                throw new ArithmeticException(string.Create(
                    CultureInfo.InvariantCulture,
                    $"The loss of task '{step.Names[i]}' is {step.Losses[i]:G6}, but this method needs positive losses. " +
                    $"Set its option {Option} above the most that a loss can fall below 0. The step was not applied."));
            }

            if (losses[i] < Floor)
            {
                losses[i] = Floor;
                step.AddNote(
                    NoteKind.LossFloored,
                    $"The loss of task '{step.Names[i]}' is below 1e-12 and counts as 1e-12; {Option} avoids this.");
            }
        }

        return losses;
    }
}
