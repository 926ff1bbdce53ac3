namespace Ntkmtl;

/// <summary>A method that has a name.</summary>
/// <param name="Name">Its name for <see cref="TaskWeighter.Create"/>.</param>
/// <param name="Summary">What it does.</param>
/// <param name="Cost">What a step costs, for k tasks.</param>
/// <param name="Paper">Where it was published.</param>
/// <param name="Options">Its options, with those common to all methods last.</param>
public sealed record MethodDescription(
    string Name, string Summary, string Cost, string Paper, IReadOnlyList<OptionDescription> Options);

/// <summary>An option of a method.</summary>
/// <param name="Name">Its name in the method's text.</param>
/// <param name="Default">Its default as text, or null when it is off by default.</param>
/// <param name="Help">What it does.</param>
public sealed record OptionDescription(string Name, string? Default, string Help);
