using System.Collections.Immutable;
using Microsoft.CodeAnalysis;

namespace Ntkmtl.Declarations;

internal enum Label
{
    SharedTrunk,
    TaskHead,
    HeadPart,
    OutsideSplit,
    Objective,
}

/// <summary>A field, property or method with one of its labels. For a method, the type is what it returns.</summary>
internal sealed record LabelledMember(ISymbol Symbol, ITypeSymbol Type, Label Label, AttributeData Attribute)
{
    /// <summary>For a [HeadPart], the member that it names.</summary>
    public string? Head => Label == Label.HeadPart ? Attribute.ConstructorArguments.FirstOrDefault().Value as string : null;

    public bool IsHeadOrObjective => Label is Label.TaskHead or Label.Objective;

    /// <summary>A named argument of the attribute; its kind is Error where it is not given.</summary>
    public TypedConstant Option(string name) => Attribute.NamedArguments.FirstOrDefault(option => option.Key == name).Value;
}

/// <summary>The method, or the one module, that runs the trunk.</summary>
internal sealed record TrunkDeclaration(
    ISymbol Symbol, ImmutableArray<(string Name, ITypeSymbol Type)> Inputs, TensorLayout Result)
{
    /// <summary>Whether the parameters have the types of the trunk's inputs.</summary>
    public bool Takes(IEnumerable<IParameterSymbol> parameters) => parameters.Select(parameter => parameter.Type)
        .SequenceEqual<ITypeSymbol>(Inputs.Select(input => input.Type), SymbolEqualityComparer.Default);
}

/// <summary>Everything that a class's labels declare, with inherited labels first.</summary>
/// <param name="Type">The class.</param>
/// <param name="Members">A member appears once for each of its labels.</param>
/// <param name="Trunk">Null where it is wrongly declared, and in a model without heads.</param>
/// <param name="Tasks">The heads and objectives, in declaration order.</param>
/// <param name="Mistakes">Why the model cannot be generated.</param>
internal sealed record ModelDeclaration(
    INamedTypeSymbol Type,
    ImmutableArray<LabelledMember> Members,
    TrunkDeclaration? Trunk,
    ImmutableArray<TaskDeclaration> Tasks,
    ImmutableArray<Mistake> Mistakes)
{
    public ImmutableArray<HeadDeclaration> Heads { get; } = [.. Tasks.OfType<HeadDeclaration>()];

    public ImmutableArray<ObjectiveDeclaration> Objectives { get; } = [.. Tasks.OfType<ObjectiveDeclaration>()];

    /// <summary>An abstract class without a trunk or without a task only lends its members to derived models.</summary>
    public bool IsBase => ModelReader.IsBase(Type, Members);

    /// <summary>Such a model has no input and no forward pass.</summary>
    public bool HasOnlyObjectives => ModelReader.HasOnlyObjectives(Members);

    /// <summary>Whether nothing calls RegisterComponents() after the members are set, so that generated code must.</summary>
    public bool RegistersOnFirstUse => Type.HasPrimaryConstructor() || Members.Any(member => member.Symbol.IsRequired());
}
