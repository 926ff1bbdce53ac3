namespace Ntkmtl.Weighting;

/// <summary>Names and describes a weighter. <see cref="TaskWeighter.Register{T}()"/> makes it known by that name.</summary>
/// <param name="name">Its name for <see cref="TaskWeighter.Create"/>.</param>
/// <param name="summary">What it does.</param>
/// <param name="cost">What a step costs, for k tasks.</param>
/// <param name="paper">Where it was published.</param>
[AttributeUsage(AttributeTargets.Class, Inherited = false)]
public sealed class MethodAttribute(string name, string summary = "", string cost = "", string paper = "") : Attribute
{
    /// <summary>Its name for <see cref="TaskWeighter.Create"/>.</summary>
    public string Name => name;

    /// <summary>What it does.</summary>
    public string Summary => summary;

    /// <summary>What a step costs, for k tasks.</summary>
    public string Cost => cost;

    /// <summary>Where it was published.</summary>
    public string Paper => paper;
}
