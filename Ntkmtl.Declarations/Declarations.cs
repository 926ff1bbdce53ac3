using System.Collections.Immutable;
using Microsoft.CodeAnalysis;

namespace Ntkmtl.Declarations;

internal enum Label
{
    SharedTrunk,
    TaskHead,
    HeadPart,
    OutsideSplit,
}

/// <summary>How a trunk's result is handed to the heads.</summary>
internal enum RepresentationKind
{
    Single,
    TuplePerHead,
    ListPerModule,
}

internal enum HeadKind
{
    Module,
    List,
    Dictionary,
    Method,
}

/// <summary>A field, property or method with a label. For a method, the type is what it returns.</summary>
internal sealed record LabelledMember(ISymbol Symbol, ITypeSymbol Type, Label Label, AttributeData Attribute)
{
    /// <summary>For a [HeadPart], the member that it names.</summary>
    public string? Head => Label == Label.HeadPart ? Attribute.ConstructorArguments.FirstOrDefault().Value as string : null;
}

/// <summary>The method, or the one module, that runs the trunk.</summary>
internal sealed record TrunkDeclaration(
    ISymbol Symbol, ImmutableArray<(string Name, ITypeSymbol Type)> Inputs, RepresentationKind Kind, ITypeSymbol Result)
{
    /// <summary>Whether the parameters have the types of the trunk's inputs.</summary>
    public bool Takes(IEnumerable<IParameterSymbol> parameters) => parameters.Select(parameter => parameter.Type)
        .SequenceEqual<ITypeSymbol>(Inputs.Select(input => input.Type), SymbolEqualityComparer.Default);
}

/// <summary>A head.</summary>
/// <param name="Member">Its member.</param>
/// <param name="Kind">How many modules it is.</param>
/// <param name="Element">The type of its module, or of each; null for a method.</param>
/// <param name="Property">Its name in the generated records.</param>
internal sealed record HeadDeclaration(LabelledMember Member, HeadKind Kind, ITypeSymbol? Element, string Property)
{
    /// <summary>The name of the built-in loss.</summary>
    public string? Loss { get; init; }

    public IMethodSymbol? LossMethod { get; init; }

    public ISymbol? TaskNames { get; init; }

    public ISymbol? ClassWeights { get; init; }

    public string TaskName => Option("Name").Value as string ?? Member.Symbol.Name;

    /// <summary>A named argument of the attribute; its kind is Error where it is not given.</summary>
    public TypedConstant Option(string name) =>
        Member.Attribute.NamedArguments.FirstOrDefault(option => option.Key == name).Value;
}

/// <summary>Everything that a class's labels declare, with inherited labels first.</summary>
internal sealed record ModelDeclaration(
    INamedTypeSymbol Type,
    ImmutableArray<LabelledMember> Members,
    TrunkDeclaration? Trunk,
    ImmutableArray<HeadDeclaration> Heads,
    ImmutableArray<Mistake> Mistakes)
{
    /// <summary>An abstract class without a trunk or without a head only lends its members to derived models.</summary>
    public bool IsBase => ModelReader.IsBase(Type, Members);

    /// <summary>Whether nothing calls RegisterComponents() after the members are set, so that generated code must.</summary>
    public bool RegistersOnFirstUse => Type.HasPrimaryConstructor() || Members.Any(member => member.Symbol.IsRequired());

    /// <summary>
    /// A head's place in the trunk's tuple: by name where the elements are named after the heads, else by position.
    /// </summary>
    public int RepresentationOf(int head)
    {
        if (Trunk is not { Kind: RepresentationKind.TuplePerHead, Result: INamedTypeSymbol tuple })
        {
            return 0;
        }

        List<string> names = [.. tuple.TupleElements.Select(element => element.Name)];
        int[] places =
            [.. Heads.Select(each => names.FindIndex(name => name.Equals(each.Property, StringComparison.OrdinalIgnoreCase)))];
        return places.Contains(-1) ? head : places[head];
    }
}
