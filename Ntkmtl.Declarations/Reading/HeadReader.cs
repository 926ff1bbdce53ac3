using System.Collections.Immutable;
using Microsoft.CodeAnalysis;

namespace Ntkmtl.Declarations;

/// <summary>Reads a model's heads and their losses.</summary>
internal static class HeadReader
{
    public static ImmutableArray<HeadDeclaration> Read(
        INamedTypeSymbol type, ImmutableArray<LabelledMember> members, TrunkDeclaration? trunk, List<Mistake> mistakes)
    {
        ImmutableArray<HeadDeclaration> heads =
        [
            .. members.Where(member => member.Label == Label.TaskHead)
                .Select(member =>
                    HeadOptionsReader.Read(type, WithLoss(type, Shape(member, trunk, mistakes), mistakes), mistakes)),
        ];
        if (heads.IsEmpty)
        {
            mistakes.Add(new(MistakeKind.NoHead, type));
        }

        mistakes.AddRange(members
            .Where(part => part is { Label: Label.HeadPart, Attribute.AttributeConstructor: not null })
            .Where(part => !heads.Any(head => head.Member.Symbol.Name == part.Head))
            .Select(part => new Mistake(MistakeKind.UnknownHead, part.Symbol, part.Head ?? "")));
        return heads;
    }

    private static HeadDeclaration Shape(LabelledMember member, TrunkDeclaration? trunk, List<Mistake> mistakes)
    {
        var (kind, element) = member switch
        {
            { Symbol: IMethodSymbol } => (HeadKind.Method, null),
            _ when member.Type.Ancestor("ModuleList") is { } list => (HeadKind.List, list.TypeArguments[0]),
            _ when member.Type.Ancestor("ModuleDict") is { } dictionary => (HeadKind.Dictionary, dictionary.TypeArguments[0]),

            // Reported as not being a component; the guess keeps the user's calls compiling meanwhile.
            _ when member.Type.ListElement().IsModule() => (HeadKind.List, member.Type.ListElement()),
            _ => (HeadKind.Module, (ITypeSymbol?)member.Type),
        };

        string? requirement = member.Symbol is IMethodSymbol method
            ? (IsHeadMethod(method, trunk) ? null
            : "return a Tensor and take the representation, optionally followed by all of the trunk's inputs")
            : (element.MapsTensorToTensor() ? null
            : "be a Module<Tensor, Tensor>, or a ModuleList or ModuleDict of them; otherwise label it " +
                "[HeadPart] and wire it in a [TaskHead] method");
        if (requirement is not null && !mistakes.Any(mistake => SymbolFacts.Same(mistake.Symbol, member.Symbol)))
        {
            mistakes.Add(new(MistakeKind.WrongHead, member.Symbol, requirement));
        }

        return new HeadDeclaration(member, kind, element, GeneratedNames.PropertyFor(member));
    }

    private static bool IsHeadMethod(IMethodSymbol method, TrunkDeclaration? trunk) =>
        method.IsPlain() && method.ReturnType.IsTensor() && method.Parameters.FirstOrDefault()?.Type.IsTensor() == true &&
        (method.Parameters.Length == 1 || trunk is null || trunk.Takes(method.Parameters.Skip(1)));

    private static HeadDeclaration WithLoss(INamedTypeSymbol type, HeadDeclaration head, List<Mistake> mistakes)
    {
        ISymbol member = head.Member.Symbol;
        TypedConstant argument = head.Member.Attribute.ConstructorArguments.FirstOrDefault();
        if (argument is { Kind: TypedConstantKind.Enum, Type: { } losses })
        {
            string? loss = losses.GetMembers().OfType<IFieldSymbol>()
                .FirstOrDefault(field => Equals(field.ConstantValue, argument.Value))?.Name;
            if (loss is null)
            {
                mistakes.Add(new(MistakeKind.WrongOption, member, $"{argument.Value} is not a TaskLoss; use one of its names"));
            }

            return head with { Loss = loss };
        }

        if (argument.Kind != TypedConstantKind.Primitive)
        {
            mistakes.Add(new(MistakeKind.Unresolved, member));
            return head;
        }

        string name = argument.Value as string ?? "";
        ISymbol[] candidates = [.. type.VisibleMembers(name)];
        IMethodSymbol? method = candidates.OfType<IMethodSymbol>().FirstOrDefault(candidate =>
            candidate.IsPlain() && candidate.ReturnType.IsTensor() && candidate.Parameters is [var output, var target] &&
            output.Type.IsTensor() && target.Type.IsTensor());
        if (method is null)
        {
            mistakes.Add(
                new(candidates.Length == 0 ? MistakeKind.LossMethodMissing : MistakeKind.LossMethodSignature, member, name));
        }

        return head with { LossMethod = method };
    }
}
