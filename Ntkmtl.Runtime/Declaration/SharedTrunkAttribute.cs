namespace Ntkmtl;

/// <summary>
/// Marks a module or parameter that all tasks share, or the one method that wires several of them. That method takes the
/// model's input and returns one representation, a tuple with one per head, or a list with one per head module.
/// </summary>
[AttributeUsage(AttributeTargets.Field | AttributeTargets.Property | AttributeTargets.Method, Inherited = false)]
public sealed class SharedTrunkAttribute : Attribute;
