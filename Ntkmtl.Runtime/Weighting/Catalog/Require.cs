namespace Ntkmtl.Weighting;

/// <summary>Range checks for options, with messages that use the option's text name.</summary>
internal static class Require
{
    public static double Positive(double value, string option) => That(value > 0, value, option, "above 0");

    public static double NotNegative(double value, string option) => That(value >= 0, value, option, "0 or more");

    public static double Share(double value, string option) => That(value is >= 0 and <= 1, value, option, "from 0 to 1");

    public static double Fraction(double value, string option) =>
        That(value is >= 0 and < 1, value, option, "0 or more, and below 1");

    public static int AtLeast(int value, int least, string option) =>
        (int)That(value >= least, value, option, $"at least {least}");

    public static T Defined<T>(T value, string option)
        where T : struct, Enum
    {
        if (!Enum.IsDefined(value))
        {
            throw new ArgumentException($"Option '{option}' must be {string.Join(" or ", Enum.GetNames<T>())}, not {value}.");
        }

        return value;
    }

    public static double That(bool holds, double value, string option, string rule)
    {
        if (!holds || !double.IsFinite(value))
        {
            throw new ArgumentException(FormattableString.Invariant($"Option '{option}' must be {rule}, not {value}."));
        }

        return value;
    }
}
