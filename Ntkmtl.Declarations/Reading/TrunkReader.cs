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

        // Objectives run the shared members themselves.
        if (ModelReader.HasOnlyObjectives(members))
        {
            return null;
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

        if (Exposure.FirstHidden(trunk.Inputs.Select(input => input.Type), type) is { } hidden)
        {
            mistakes.Add(new(MistakeKind.Inaccessible, trunk.Symbol,
                $"its input type '{hidden.Name}' is less accessible than the model; widen it"));
            return null;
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

        TensorLayout? result = TensorLayout.Of(method.ReturnType);
        if (result is null && !method.ReturnType.IsUnresolved())
        {
            mistakes.Add(new(
                MistakeKind.WrongTrunkMethod, method, "return a Tensor, or a tuple, list or positional record of tensors only"));
        }

        return new TrunkDeclaration(
            method,
            [.. method.Parameters.Select(parameter => (parameter.Name, parameter.Type))],
            result ?? new TensorLayout(LayoutKind.Single, method.ReturnType, []));
    }

    private static TrunkDeclaration? FromModule(LabelledMember[] shared, List<Mistake> mistakes)
    {
        if (shared is [var only] && AsWholeTrunk(only) is { } trunk)
        {
            return trunk;
        }

        // A member that is reported already would only add noise here.
        if (shared.Length > 0 && !shared.Any(member => mistakes.AnyAt(member.Symbol)))
        {
            mistakes.Add(new(MistakeKind.TrunkNeedsMethod, shared[Math.Min(1, shared.Length - 1)].Symbol));
        }

        return null;
    }

    private static TrunkDeclaration? AsWholeTrunk(LabelledMember module)
    {
        ImmutableArray<ITypeSymbol> signature = module.Type.CallSignature();
        int inputs = signature.Length - 1;
        if (inputs is < 1 or > MostInputs || TensorLayout.Of(signature[inputs]) is not { } result)
        {
            return null;
        }

        // The tuples of TorchSharp's own layers, such as an LSTM's, are not representations for heads.
        bool isBuiltInLayer = module.Type.IsFromTorchSharp() && module.Type.Name != "Module";
        if (isBuiltInLayer && result.Kind != LayoutKind.Single)
        {
            return null;
        }

        string NameAt(int position) => inputs == 1 ? "input" : $"input{position + 1}";
        return new TrunkDeclaration(module.Symbol, [.. signature.Take(inputs).Select((type, i) => (NameAt(i), type))], result);
    }
}
