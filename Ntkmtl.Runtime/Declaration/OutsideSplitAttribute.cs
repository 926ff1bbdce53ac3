namespace Ntkmtl;

/// <summary>
/// Marks a module or parameter that belongs to neither side, such as a fixed teacher. It is saved and moved with the
/// model, and <c>Backward</c> gives it no gradient.
/// </summary>
[AttributeUsage(AttributeTargets.Field | AttributeTargets.Property, Inherited = false)]
public sealed class OutsideSplitAttribute : Attribute;
