using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.Operations;
using Ntkmtl.Declarations;

namespace Ntkmtl.Analyzers.Flow;

/// <summary>A place where a member, local or parameter is given a value, or has one put into it.</summary>
/// <param name="Target">The variable's original definition.</param>
/// <param name="Value">The new value; null where it cannot be told.</param>
/// <param name="Site">The assignment, declaration or call.</param>
/// <param name="IsAddition">The variable keeps its value, which gains an element or a part.</param>
internal sealed record Write(ISymbol Target, IOperation? Value, IOperation Site, bool IsAddition = false)
{
    public static IEnumerable<Write> AllIn(IOperation code) => code.DescendantsAndSelf().SelectMany(By);

    /// <summary>What this one operation writes.</summary>
    public static IEnumerable<Write> By(IOperation site) => site switch
    {
        IFieldInitializerOperation field => field.InitializedFields.Select(each => new Write(each, field.Value, site)),
        IPropertyInitializerOperation property =>
            property.InitializedProperties.Select(each => new Write(each, property.Value, site)),
        IVariableDeclaratorOperation { Initializer: { } initialiser } local => [new Write(local.Symbol, initialiser.Value, site)],
        ICompoundAssignmentOperation compound => To(compound.Target, null, site),
        IAssignmentOperation assignment => To(assignment.Target, assignment.Value, site),
        IArgumentOperation { Parameter.RefKind: RefKind.Ref or RefKind.Out } argument => To(argument.Value, null, site),

        // A helper may add to a container that it is given.
        IArgumentOperation { Parent: IInvocationOperation { TargetMethod.DeclaringSyntaxReferences.IsEmpty: false } } argument
            when argument.Value.Bare()!.Type is { } type && (Contents.IsContainer(type) || type.Name == "List") &&
                argument.Value.Variable() is { } container => [new Write(container, null, site, IsAddition: true)],
        IInvocationOperation
        {
            TargetMethod.Name: "Add" or "AddRange" or "Insert" or "append" or "extend" or "add_module" or "register_module",
            Arguments: [.., var last],
        } call when Receiver(call).Variable() is { } target => [new Write(target, last.Value, site, IsAddition: true)],
        _ => [],
    };

    private static IOperation? Receiver(IOperation? call) =>
        call is IInvocationOperation { Instance: var instance, TargetMethod.Name: not "call" } ? Receiver(instance) : call;

    private static IEnumerable<Write> To(IOperation target, IOperation? value, IOperation site) => target switch
    {
        IDeclarationExpressionOperation declaration => To(declaration.Expression, value, site),
        ITupleOperation tuple => tuple.Elements.SelectMany((element, i) => To(
            element, value.Bare() is ITupleOperation values && i < values.Elements.Length ? values.Elements[i] : null, site)),
        _ when target.Variable() is { } variable => [new Write(variable, value, site)],
        _ when ((target as IMemberReferenceOperation)?.Instance ?? (target as IArrayElementReferenceOperation)?.ArrayReference)
            .Variable() is { } whole && value?.Bare()?.Type?.IsValueType != true && !whole.ValueType().IsTensor() =>
            [new Write(whole, value, site, IsAddition: true)],
        _ => [],
    };
}
