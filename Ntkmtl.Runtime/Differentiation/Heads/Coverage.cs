namespace Ntkmtl.Differentiation;

/// <summary>How a loss stands to the representation.</summary>
/// <param name="Reads">Whether it depends on the representation.</param>
/// <param name="GoesAround">Whether it may reach the trunk another way. δ then does not tell its gradient there.</param>
internal readonly record struct Coverage(bool Reads, bool GoesAround)
{
    public static Coverage Complete => new(Reads: true, GoesAround: false);

    public static Coverage Partial => new(Reads: true, GoesAround: true);
}
