using Microsoft.CodeAnalysis;

namespace Ntkmtl.Declarations;

/// <summary>Works out what a head takes and what it returns.</summary>
internal static class HeadReader
{
    private const string Several = "a tuple, array or positional record of tensors";

    public static HeadDeclaration Read(
        INamedTypeSymbol type, LabelledMember member, TrunkDeclaration? trunk, List<Mistake> mistakes)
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

        var head = new HeadDeclaration(member, kind, element, GeneratedNames.PropertyFor(member));
        if (WithSignature(head, trunk) is not { Output: { } output } callable)
        {
            if (!mistakes.AnyAt(member.Symbol))
            {
                mistakes.Add(new(MistakeKind.WrongHead, member.Symbol, Requirement(kind)));
            }

            return head;
        }

        if (Exposure.FirstHidden([output.Type], type) is { } hidden)
        {
            mistakes.Add(new(MistakeKind.Inaccessible, member.Symbol,
                $"its output type '{hidden.Name}' is less accessible than the model; widen it"));
            return callable with { Output = null };
        }

        return callable;
    }

    /// <summary>Null for a head that cannot be called on the trunk's result, or that does not return tensors.</summary>
    private static HeadDeclaration? WithSignature(HeadDeclaration head, TrunkDeclaration? trunk)
    {
        if (Signature(head, trunk) is not var (input, result) || TensorLayout.Of(result) is not { CanBeRebuilt: true } output)
        {
            return null;
        }

        if (input.IsTensor())
        {
            return head with { Output = output };
        }

        // A trunk that is reported already cannot say what its result is.
        bool trunkIsKnown = trunk is not null && TensorLayout.Of(trunk.Result.Type) is not null;
        TensorLayout? whole = trunkIsKnown ? trunk!.Result.PassedAs(input) : TensorLayout.Of(input);
        return whole is null ? null : head with { WholeInput = whole, Output = output };
    }

    private static (ITypeSymbol Input, ITypeSymbol Result)? Signature(HeadDeclaration head, TrunkDeclaration? trunk)
    {
        if (head.Member.Symbol is IMethodSymbol method)
        {
            bool restFits = method.Parameters.Length == 1 || trunk is null || trunk.Takes(method.Parameters.Skip(1));
            return method.IsPlain() && method.Parameters is [var first, ..] && restFits ? (first.Type, method.ReturnType) : null;
        }

        if (head.HasElements && !head.Element.MapsTensorToTensor() && !head.Element.MapsArrayToTensor())
        {
            return null;
        }

        return head.Element.CallSignature() is [var input, var result] ? (input, result) : null;
    }

    private static string Requirement(HeadKind kind) => kind switch
    {
        HeadKind.Method => "take the representation or the trunk's whole result, optionally followed by all of the trunk's " +
            $"inputs, and return a Tensor or {Several}",
        HeadKind.Module => $"be a module from the representation or the trunk's whole result to a Tensor or {Several}; " +
            "otherwise label it [HeadPart] and wire it in a [TaskHead] method",
        _ => "have elements that are a Module<Tensor, Tensor>, or a Module<Tensor[], Tensor> on a trunk that returns a list; " +
            "otherwise label it [HeadPart] and wire it in a [TaskHead] method",
    };
}
