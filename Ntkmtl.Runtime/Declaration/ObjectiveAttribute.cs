namespace Ntkmtl;

/// <summary>
/// Marks a method that returns a task's loss, as a scalar or a value per row. It serves losses that have no label, that join
/// several heads, or that run the network on points of their own. A parameter of type <c>Outputs</c> gets the heads' outputs,
/// and each tensor parameter becomes a property of <c>Targets</c>.
/// </summary>
[AttributeUsage(AttributeTargets.Method, Inherited = false)]
public sealed class ObjectiveAttribute : Attribute
{
    /// <summary>The task's name, in place of the method's.</summary>
    public string? Name { get; set; }

    /// <inheritdoc cref="TaskHeadAttribute.Preference"/>
    public double Preference { get; set; } = 1;
}
