namespace Ntkmtl.Methods;

/// <summary>The overall scale of the NTK weights.</summary>
public enum NtkScale
{
    /// <summary>The paper's formula, relative to the mean eigenvalue.</summary>
    Paper,

    /// <summary>
    /// As the authors' code: relative to the sum of the eigenvalues. Except in <c>ntkmtl-sr</c>, the shared gradient is then
    /// multiplied by the number of tasks and clipped to norm 1.
    /// </summary>
    Authors,
}
