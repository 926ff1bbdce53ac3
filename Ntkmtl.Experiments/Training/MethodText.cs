namespace Ntkmtl.Experiments.Training;

/// <summary>A method as the user wrote it.</summary>
internal static class MethodText
{
    /// <summary>The one spelling of a method and its options, or an error that lists the valid choices.</summary>
    public static string Canonical(string method)
    {
        try
        {
            using var weighter = TaskWeighter.Create(method);
            return weighter.ToString();
        }
        catch (Exception error) when (error is ArgumentException or NotSupportedException)
        {
            throw new InputException(error.Message, error);
        }
    }

    /// <summary>Whether the method steers by each task's validation result against its single-task baseline.</summary>
    public static bool NeedsBaselines(string method) => Canonical(method).Split(':')[0] == "pivrg";
}
