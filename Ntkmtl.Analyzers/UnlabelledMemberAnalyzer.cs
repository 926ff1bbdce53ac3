using System.Collections.Immutable;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.Diagnostics;
using Ntkmtl.Analyzers.Flow;
using Ntkmtl.Declarations;

namespace Ntkmtl.Analyzers;

/// <summary>Finds modules and parameters that no label reaches, and that would therefore never be trained.</summary>
[DiagnosticAnalyzer(LanguageNames.CSharp)]
public sealed class UnlabelledMemberAnalyzer : ModelAnalyzer
{
    /// <inheritdoc/>
    public override ImmutableArray<DiagnosticDescriptor> SupportedDiagnostics { get; } =
        [Descriptors.Unlabelled, Descriptors.PlainCollection];

    private protected override IEnumerable<Diagnostic> Analyze(ModelCode code)
    {
        // A base with labels answers for its own members.
        IEnumerable<IFieldSymbol> fields = code.Classes.TakeWhile((owner, i) => i == 0 || ModelReader.Read(owner) is null)
            .SelectMany(owner => owner.GetMembers()).OfType<IFieldSymbol>().Where(field => !field.IsStatic);
        foreach (IFieldSymbol field in fields)
        {
            ISymbol member = field.AssociatedSymbol ?? field;
            if (code.LabelOf(member) is not null || !member.CanBeReferencedByName)
            {
                continue;
            }

            if (field.Type.IsComponent())
            {
                if (code.Trains(member) != HasParameters.No && !IsPartOfLabelled(code, member))
                {
                    yield return Diagnostic.Create(
                        Descriptors.Unlabelled, code.Place(member), LabelFor(code, member), member.Name);
                }
            }
            else if (Elements(field.Type).FirstOrDefault(IsTrainable) is { } element && !IsPartOfLabelled(code, member))
            {
                string container = (element.IsParameter() ? "Parameter" : "Module") + (field.Type.Name.Contains("Dictionary")
                    ? "Dict" : "List");
                yield return Diagnostic.Create(
                    Descriptors.PlainCollection, code.Place(member), LabelFor(code, member), member.Name, container);
            }
        }
    }

    private static bool IsTrainable(ITypeSymbol type) => type.IsComponent() && Trainability.Trains(type) != HasParameters.No;

    /// <summary>What an array, collection or tuple holds, at any depth.</summary>
    private static IEnumerable<ITypeSymbol> Elements(ITypeSymbol type) => (type switch
    {
        IArrayTypeSymbol array => [array.ElementType],
        INamedTypeSymbol named when !named.IsComponent() && (named.IsTupleType || named.Name is "Tuple" or "IEnumerable") =>
            named.TypeArguments,
        INamedTypeSymbol { Name: "KeyValuePair" } pair => pair.TypeArguments,
        _ when !type.IsComponent() => type.AllInterfaces
            .Where(each => each.OriginalDefinition.SpecialType == SpecialType.System_Collections_Generic_IEnumerable_T)
            .Select(each => each.TypeArguments[0]).Where(element => !element.Constituents().Any(part => part.Name == type.Name)),
        _ => Enumerable.Empty<ITypeSymbol>(),
    }).SelectMany(element => Elements(element).Prepend(element));

    /// <summary>A second name for a layer of a labelled member needs no label.</summary>
    private static bool IsPartOfLabelled(ModelCode code, ISymbol member)
    {
        HashSet<ISymbol> sources = code.SourcesOf(member);
        return code.Model.Members.Where(each => each.Symbol is not IMethodSymbol).SelectMany(each => code.SourcesOf(each.Symbol))
            .Any(source => sources.Contains(source) &&
                ((source as ILocalSymbol)?.Type ?? (source as IParameterSymbol)?.Type ?? source.ValueType())!.Constituents()
                    .Any(IsTrainable));
    }

    /// <summary>Where just one side uses the member, the code fix offers that side's label.</summary>
    private static ImmutableDictionary<string, string?> LabelFor(ModelCode code, ISymbol member)
    {
        Owner[] users =
        [
            .. code.Sides.Where(side => side.Value.All.Any(use => SymbolFacts.Same(use.Member, member.OriginalDefinition)))
                .Select(side => side.Key),
        ];
        return FixHint.Of(users is [var only] ? only.Head ?? "" : null);
    }
}
