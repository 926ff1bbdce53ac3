namespace Ntkmtl.Methods;

/// <summary>How <see cref="LdcMtlWeighter"/> brings the losses to one scale. Its authors use each on some benchmark.</summary>
public enum LdcNormalisation
{
    /// <summary>The logarithm of each loss over its first in the epoch, as on QM9.</summary>
    Log,

    /// <summary>Each loss over its first in the run, times the least of those, as on NYUv2.</summary>
    Rescale,

    /// <summary>The losses as they are, as on CelebA and CityScapes.</summary>
    None,
}
