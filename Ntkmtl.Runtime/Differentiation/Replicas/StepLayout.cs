namespace Ntkmtl.Differentiation;

/// <summary>Describes a step's tasks, parameters and groups in lines that must be the same on all ranks.</summary>
/// <param name="models">Every module that is trained. Their parameters are numbered in order.</param>
internal sealed class StepLayout(nn.Module[] models)
{
    /// <summary>The lines on the parameters, which rarely change, and what they were written for.</summary>
    private (Parameter[] Shared, Parameter[] Heads, string Lines) written = ([], [], "");

    public string Describe(ForwardPass pass, Parameter[] heads)
    {
        Parameter[] shared = pass.Trunk.Shared;
        if (!AreSame(shared, written.Shared) || !AreSame(heads, written.Heads))
        {
            written = (shared, heads, DescribeParameters(shared, heads));
        }

        return $"""
            the tasks {string.Join(", ", pass.Names)}
            the preferences {string.Join(", ", pass.Preferences.Select(value => FormattableString.Invariant($"{value}")))}
            {written.Lines}
            heads and target types grouped as {string.Join(", ", pass.Groups.Select(Describe))}
            """;
    }

    private static bool AreSame(Parameter[] first, Parameter[] second) =>
        first.SequenceEqual<Parameter>(second, ReferenceEqualityComparer.Instance);

    private static string Describe(HeadGroup group) => $"{group.Kind}({string.Join(' ', group.Tasks)})";

    private string DescribeParameters(Parameter[] shared, Parameter[] heads)
    {
        Dictionary<nint, int> numbers = [];
        foreach (Parameter parameter in models.SelectMany(model => model.parameters()))
        {
            numbers.TryAdd(parameter.Identity(), numbers.Count);
        }

        if (shared.Concat(heads).FirstOrDefault(parameter => !numbers.ContainsKey(parameter.Identity())) is { } stranger)
        {
            throw new InvalidOperationException(
                $"The step trains a parameter of shape {Shapes.Text(stranger.shape)} that belongs to no module passed to " +
                "Distribute, so it may differ between the ranks. Pass every module that is trained.");
        }

        string Numbers(Parameter[] parameters) =>
            string.Join(", ", parameters.Select(parameter => numbers[parameter.Identity()]));
        return $"the trainable shared parameters number {Numbers(shared)}\nthe trainable head parameters number {Numbers(heads)}";
    }
}
