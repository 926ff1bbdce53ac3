namespace Ntkmtl.Training;

/// <summary>A method as the user wrote it.</summary>
internal static class MethodText
{
    /// <summary>The sum of the losses. Single-task baselines train by it, and reports set other methods against it.</summary>
    public const string PlainSum = "ls";

    /// <summary>The one spelling of a method and its options, or an error that lists the valid choices.</summary>
    public static string Canonical(string method) => Ask(method, weighter => weighter.ToString());

    /// <summary>Whether the method steers by each task's validation result against its single-task baseline.</summary>
    public static bool NeedsBaselines(string method) => Ask(method, weighter => weighter.Needs.HasFlag(MethodNeeds.Scores));

    public static T Ask<T>(string method, Func<TaskWeighter, T> question)
    {
        try
        {
            using var weighter = TaskWeighter.Create(method);
            return question(weighter);
        }
        catch (Exception error) when (error is ArgumentException or NotSupportedException)
        {
            throw new InputException(error.Message, error);
        }
    }
}
