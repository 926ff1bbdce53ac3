using System.Collections.Immutable;
using Microsoft.CodeAnalysis;

namespace Ntkmtl.Declarations;

/// <summary>Works out how a model's trunk is run.</summary>
internal static class TrunkReader
{
    private const int MostInputs = 4;

    public static TrunkDeclaration? Read(INamedTypeSymbol type, ImmutableArray<LabelledMember> members, List<Mistake> mistakes)
    {
        LabelledMember[] shared = [.. members.Where(member => member.Label == Label.SharedTrunk)];
        IMethodSymbol[] methods = [.. shared.Select(member => member.Symbol).OfType<IMethodSymbol>()];
        if (shared.Length == methods.Length)
        {
            mistakes.Add(new(MistakeKind.NoTrunk, type));
        }

        mistakes.AddRange(methods.Skip(1).Select(
            extra => new Mistake(
                MistakeKind.WrongTrunkMethod, extra, $"be the only one, but '{methods[0].Name}' wires the trunk already")));
        TrunkDeclaration? trunk = methods.Length > 0 ? FromMethod(methods[0], mistakes) : FromModule(shared, mistakes);
        if (trunk is null)
        {
            return null;
        }

        if (trunk.Inputs.Any(input => input.Type.IsUnresolved()))
        {
            mistakes.Add(new(MistakeKind.Unresolved, trunk.Symbol));
            return null;
        }

        if (trunk.Inputs.SelectMany(input => input.Type.Constituents())
            .FirstOrDefault(each => IsLessAccessible(each, type)) is { } hidden)
        {
            mistakes.Add(new(MistakeKind.Inaccessible, trunk.Symbol,
                $"its input type '{hidden.Name}' is less accessible than the model; widen it"));
            return null;
        }

        int heads = members.Count(member => member.Label == Label.TaskHead);
        if (trunk is { Kind: RepresentationKind.TuplePerHead, Result: INamedTypeSymbol tuple } &&
            tuple.TupleElements.Length != heads && heads > 0)
        {
            mistakes.Add(new(
                MistakeKind.WrongTrunkMethod, trunk.Symbol,
                $"return a tensor for each of the {heads} heads, not {tuple.TupleElements.Length}"));
        }

        return trunk;
    }

    private static TrunkDeclaration? FromMethod(IMethodSymbol method, List<Mistake> mistakes)
    {
        if (!method.IsPlain() || method.Parameters.Length is 0 or > MostInputs)
        {
            mistakes.Add(new(
                MistakeKind.WrongTrunkMethod, method, $"take 1 to {MostInputs} inputs by value, and have no type parameters"));
            return null;
        }

        RepresentationKind? kind = KindOf(method.ReturnType);
        if (kind is null && !method.ReturnType.IsUnresolved())
        {
            mistakes.Add(new(MistakeKind.WrongTrunkMethod, method, "return a Tensor, or a tuple or list of them"));
        }

        return new TrunkDeclaration(
            method, [.. method.Parameters.Select(parameter => (parameter.Name, parameter.Type))], kind ??
                RepresentationKind.Single, method.ReturnType);
    }

    private static TrunkDeclaration? FromModule(LabelledMember[] shared, List<Mistake> mistakes)
    {
        // The tuples of TorchSharp's own layers, such as an LSTM's, are not representations for heads.
        if (shared is [var only] && only.Type.CallSignature() is { Length: > 1 and <= MostInputs + 1 } signature &&
            signature.Last() is var result && KindOf(result) is { } kind &&
            (kind == RepresentationKind.Single || !only.Type.IsFromTorchSharp() || only.Type.Name == "Module"))
        {
            IEnumerable<ITypeSymbol> inputs = signature.Take(signature.Length - 1);
            return new TrunkDeclaration(
                only.Symbol, [.. inputs.Select((input, i) => (signature.Length == 2 ? "input" : $"input{i + 1}", input))], kind,
                result);
        }

        // A member that is reported already would only add noise here.
        if (shared.Length > 0 && !shared.Any(member => mistakes.Any(mistake => SymbolFacts.Same(mistake.Symbol, member.Symbol))))
        {
            mistakes.Add(new(MistakeKind.TrunkNeedsMethod, shared[Math.Min(1, shared.Length - 1)].Symbol));
        }

        return null;
    }

    private static RepresentationKind? KindOf(ITypeSymbol result) => result switch
    {
        _ when result.IsTensor() => RepresentationKind.Single,
        INamedTypeSymbol { IsTupleType: true } tuple when tuple.TupleElements.All(element => element.Type.IsTensor()) =>
            RepresentationKind.TuplePerHead,
        _ when result.ListElement().IsTensor() => RepresentationKind.ListPerModule,
        _ => null,
    };

    private static bool IsLessAccessible(ITypeSymbol input, INamedTypeSymbol model) => input is INamedTypeSymbol named &&
        ((IsExported(model) && !IsExported(named)) || Secrecy(named) > Secrecy(model));

    private static bool IsExported(INamedTypeSymbol type) => type.WithContainers().All(each => each.DeclaredAccessibility
        is Accessibility.Public or Accessibility.Protected or Accessibility.ProtectedOrInternal or Accessibility.NotApplicable);

    /// <summary>0 for a type that its whole assembly can name, and more the deeper it is hidden.</summary>
    private static int Secrecy(INamedTypeSymbol type) => type.WithContainers().Max(each => each.DeclaredAccessibility switch
    {
        _ when each.IsFileLocal => int.MaxValue,
        Accessibility.Private => (2 * each.WithContainers().Count()) + 1,
        Accessibility.Protected or Accessibility.ProtectedAndInternal => 2 * each.WithContainers().Count(),
        _ => 0,
    });
}
