namespace Ntkmtl.Weighting;

/// <summary>What follows from a method's option <c>on</c>.</summary>
internal static class GradientSpaces
{
    public const string Help = "compare the gradients on the parameters, or at the representation in one pass";

    public static MethodNeeds Needs(this GradientSpace on) =>
        on == GradientSpace.Parameters ? MethodNeeds.TaskGradients : MethodNeeds.Representation;

    public static MethodTraits Traits(this GradientSpace on) => new() { PassesPerTask = on == GradientSpace.Parameters ? 1 : 0 };
}
