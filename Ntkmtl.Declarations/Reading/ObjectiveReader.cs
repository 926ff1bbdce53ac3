using Microsoft.CodeAnalysis;

namespace Ntkmtl.Declarations;

/// <summary>Reads an [Objective] method.</summary>
internal static class ObjectiveReader
{
    public static ObjectiveDeclaration Read(INamedTypeSymbol type, LabelledMember member, bool hasHeads, List<Mistake> mistakes)
    {
        // The compiler reports the attribute on anything but a method.
        if (member.Symbol is not IMethodSymbol method)
        {
            mistakes.Add(new(MistakeKind.Unresolved, member.Symbol));
            return new ObjectiveDeclaration(member, null);
        }

        IParameterSymbol[] outputs = [.. method.Parameters.Where(parameter => IsOutputs(parameter, type))];
        IParameterSymbol[] tensors = [.. method.Parameters.Where(parameter => parameter.Type.IsTensor())];
        IParameterSymbol? other = method.Parameters.Except(outputs).Except(tensors).FirstOrDefault();
        string? requirement = method switch
        {
            _ when !method.ReturnType.IsTensor() => "return a Tensor: the loss, or a loss for each row",
            _ when !method.IsPlain() => "take its parameters by value, and have no type parameters",
            _ when other is not null => $"take only tensors and the model's Outputs, which '{other.Name}' is not",
            _ when outputs.Length > 1 => "take Outputs only once",
            _ when outputs.Length == 1 && !hasHeads => "not take Outputs, as the model has no [TaskHead]",
            _ => null,
        };
        if (other?.Type.IsUnresolved() == true)
        {
            mistakes.Add(new(MistakeKind.Unresolved, method));
        }
        else if (requirement is not null && !mistakes.AnyAt(method))
        {
            mistakes.Add(new(MistakeKind.WrongObjective, method, requirement));
        }

        var objective = new ObjectiveDeclaration(member, outputs.FirstOrDefault()?.Ordinal)
        {
            Arguments = [.. tensors.Select(NamedTensor.Of)],
        };
        OptionsReader.Check(objective, mistakes);
        return objective;
    }

    /// <summary>The record does not exist while it is being generated, so it is known by its name.</summary>
    private static bool IsOutputs(IParameterSymbol parameter, INamedTypeSymbol model) => parameter.Type.Name == "Outputs" &&
        SymbolFacts.Same(parameter.ContainingType, model) &&
        (parameter.Type.ContainingType is null || SymbolFacts.Same(parameter.Type.ContainingType, model));
}
