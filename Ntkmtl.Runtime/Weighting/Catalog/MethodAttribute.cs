namespace Ntkmtl.Weighting;

/// <summary>Lists a weighter in <see cref="TaskWeighter.Methods"/> and lets <see cref="TaskWeighter.Create"/> make it.</summary>
[AttributeUsage(AttributeTargets.Class, Inherited = false)]
internal sealed class MethodAttribute(string name, string summary, string cost, string paper) : Attribute
{
    public string Name => name;

    public string Summary => summary;

    public string Cost => cost;

    public string Paper => paper;
}
