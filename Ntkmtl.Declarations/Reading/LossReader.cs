using Microsoft.CodeAnalysis;

namespace Ntkmtl.Declarations;

/// <summary>Finds the loss that a [TaskHead] label names.</summary>
internal static class LossReader
{
    public static HeadDeclaration Read(INamedTypeSymbol type, HeadDeclaration head, List<Mistake> mistakes)
    {
        if (head.IsOutputOnly)
        {
            return head;
        }

        TypedConstant argument = head.Member.Attribute.ConstructorArguments.FirstOrDefault();
        switch (argument.Kind)
        {
            case TypedConstantKind.Enum:
                return WithBuiltIn(head, argument, mistakes);
            case TypedConstantKind.Primitive:
                return WithMethod(type, head, argument.Value as string ?? "", mistakes);
            default:
                mistakes.Add(new(MistakeKind.Unresolved, head.Member.Symbol));
                return head;
        }
    }

    /// <summary>Whether a loss method ends with the index of the column or element.</summary>
    public static bool TakesColumn(IMethodSymbol loss) => loss.Parameters is [.., { Type.SpecialType: SpecialType.System_Int32 }];

    private static HeadDeclaration WithBuiltIn(HeadDeclaration head, TypedConstant value, List<Mistake> mistakes)
    {
        ISymbol member = head.Member.Symbol;
        string? loss = value.Type!.GetMembers().OfType<IFieldSymbol>()
            .FirstOrDefault(field => Equals(field.ConstantValue, value.Value))?.Name;
        if (loss is null)
        {
            mistakes.Add(new(MistakeKind.WrongOption, member, $"{value.Value} is not a TaskLoss; use one of its names"));
        }
        else if (head.ReturnsSeveral)
        {
            mistakes.Add(new(MistakeKind.WrongHead, member,
                $"return one Tensor for TaskLoss.{loss}; for several, name a loss method that takes them, or give no loss"));
        }

        return head with { Loss = loss };
    }

    private static HeadDeclaration WithMethod(INamedTypeSymbol type, HeadDeclaration head, string name, List<Mistake> mistakes)
    {
        ISymbol[] candidates = [.. type.VisibleMembers(name)];
        if (candidates.Length == 0)
        {
            mistakes.Add(new(MistakeKind.LossMethodMissing, head.Member.Symbol, name));
            return head;
        }

        // Of several overloads, the one that asks for the least is the loss.
        IMethodSymbol? method = candidates.OfType<IMethodSymbol>().Where(candidate => IsLossOf(head, candidate))
            .OrderBy(candidate => candidate.Parameters.Length).FirstOrDefault();
        if (method is null)
        {
            string output = head.ReturnsSeveral ? head.Output!.Type.ShortName() : "Tensor";
            mistakes.Add(new(
                MistakeKind.LossMethodSignature, head.Member.Symbol, $"Tensor {name}({output} output, Tensor target)"));
            return head;
        }

        return head with { LossMethod = method, Arguments = [.. Extras(method).Select(NamedTensor.Of)] };
    }

    private static bool IsLossOf(HeadDeclaration head, IMethodSymbol method)
    {
        if (!method.IsPlain() || !method.ReturnType.IsTensor() || method.Parameters is not [var output, var target, ..])
        {
            return false;
        }

        bool takesOutput = head.Output is null || head.Output.PassedAs(output.Type) is not null;
        return takesOutput && target.Type.IsTensor() && Extras(method).All(extra => extra.Type.IsTensor());
    }

    /// <summary>The parameters between the target and the column.</summary>
    private static IEnumerable<IParameterSymbol> Extras(IMethodSymbol loss) =>
        loss.Parameters.Take(loss.Parameters.Length - (TakesColumn(loss) ? 1 : 0)).Skip(2);
}
