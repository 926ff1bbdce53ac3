namespace Ntkmtl.Differentiation;

/// <summary>What a step says when a model leaves the fast route.</summary>
internal static class RouteNotes
{
    private const string Cost =
        "The gradient is exact, but methods that measure at the representation take a pass through the trunk for each task.";

    public static StepNote TrunkBorrows { get; } = General(
        $"The trunk uses a head's parameter, or its input was computed with one, so every task takes the general route. {Cost} " +
        "For the fast route, label that parameter [SharedTrunk], or detach the input.");

    public static StepNote Unreadable { get; } = General(
        "The autograd graph cannot be read in this process, so a model with methods, hooks or modules of its own takes the " +
        $"general route. {Cost} A trunk and heads of TorchSharp's own layers keep the fast route.");

    public static StepNote GoesAround(string head) => General(
        $"The loss of '{head}' reaches the trunk without passing its representation, so it takes the general route. {Cost} " +
        "For the fast route, return every tensor that the head reads from the [SharedTrunk] method and let the head take that " +
        "whole result, and detach a target that should not train the model.");

    public static StepNote Borrows(string head) => General(
        $"The loss of '{head}' also reaches another head's parameters, which get its gradient at the cost of one more pass " +
        "through that head. To declare this, make the loss an [Objective] that takes Outputs, or list those members under both " +
        "heads with [HeadPart].");

    public static StepNote MeasuredOnParameters(string task) => General(
        $"The loss of '{task}' goes around the representation, so the tasks were measured on the shared parameters instead, " +
        "at a pass through the trunk for each.");

    private static StepNote General(string text) => new(NoteKind.GeneralRoute, text);
}
