using System.Runtime.CompilerServices;

namespace Ntkmtl.Weighting;

/// <summary>
/// Makes a weighter's public property an option of its text form. The property is a number, a <c>bool</c>, an enum, or an
/// <c>IReadOnlyList&lt;double&gt;</c> with a number for each task. Its initial value is the default.
/// </summary>
/// <param name="name">Its name in the method's text.</param>
/// <param name="help">What it does.</param>
/// <param name="order">Its place among the class's options; by default that in the source.</param>
[AttributeUsage(AttributeTargets.Property)]
public sealed class OptionAttribute(string name, string help = "", [CallerLineNumber] int order = 0) : Attribute
{
    /// <summary>Its name in the method's text.</summary>
    public string Name => name;

    /// <summary>What it does.</summary>
    public string Help => help;

    /// <summary>Its place among the class's options.</summary>
    public int Order => order;
}
