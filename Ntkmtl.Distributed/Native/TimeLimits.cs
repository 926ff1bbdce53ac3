using System.Globalization;

namespace Ntkmtl.Distributed.Native;

/// <summary>Where the limit on a wait comes from before a program sets it.</summary>
internal static class TimeLimits
{
    public const string Variable = "NTKMTL_MPI_TIME_LIMIT";

    /// <summary>Rank 0 evaluates alone while the others wait, which on a large data set can take most of an hour.</summary>
    public static readonly TimeSpan Default = TimeSpan.FromHours(2);

    public static TimeSpan Parse(string? text)
    {
        if (string.IsNullOrEmpty(text))
        {
            return Default;
        }

        if (text == "none")
        {
            return Timeout.InfiniteTimeSpan;
        }

        if (!int.TryParse(text, CultureInfo.InvariantCulture, out int seconds) || seconds <= 0)
        {
            throw new ArgumentException($"{Variable} is '{text}'. Set it to a positive whole number of seconds, or to none.");
        }

        return TimeSpan.FromSeconds(seconds);
    }
}
