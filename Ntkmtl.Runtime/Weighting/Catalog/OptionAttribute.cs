namespace Ntkmtl.Weighting;

/// <summary>Makes a weighter's property an option of its text form. The property's initial value is the default.</summary>
[AttributeUsage(AttributeTargets.Property)]
internal sealed class OptionAttribute(string name, string help) : Attribute
{
    public string Name => name;

    public string Help => help;
}
