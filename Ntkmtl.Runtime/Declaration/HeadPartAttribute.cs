namespace Ntkmtl;

/// <summary>Gives a head or an objective one more module or parameter, for its method or its loss method to use.</summary>
/// <param name="head">The name of the member that carries <see cref="TaskHeadAttribute"/>.</param>
[AttributeUsage(AttributeTargets.Field | AttributeTargets.Property, Inherited = false, AllowMultiple = true)]
public sealed class HeadPartAttribute(string head) : Attribute
{
    /// <summary>The name of the member that carries <see cref="TaskHeadAttribute"/>.</summary>
    public string Head { get; } = head;
}
