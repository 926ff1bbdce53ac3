using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.Operations;
using Ntkmtl.Declarations;

namespace Ntkmtl.Analyzers.Flow;

/// <summary>A read of one of the model's fields or properties.</summary>
/// <param name="Member">The member's original definition.</param>
/// <param name="Site">The read.</param>
/// <param name="IsCertain">False where no gradient flows, or where a helper's arguments decide whether the read happens.</param>
internal sealed record MemberUse(ISymbol Member, IOperation Site, bool IsCertain);

/// <summary>
/// The members that one side of a model uses, through its helper methods, local functions, lambdas and properties.
/// </summary>
internal sealed class MemberUses
{
    private readonly ModelCode code;
    private readonly HashSet<(IOperation Body, bool IsCertain)> visited = [];
    private readonly List<MemberUse> uses = [];

    public MemberUses(ModelCode code, IEnumerable<ISymbol?> entries)
    {
        this.code = code;
        foreach (IMethodSymbol entry in entries.OfType<IMethodSymbol>())
        {
            Enter(code.Implementation(entry), certain: true, isHelper: false);
        }
    }

    public IReadOnlyList<MemberUse> All => uses;

    /// <summary>False where code that cannot be seen may use any member.</summary>
    public bool IsComplete { get; private set; } = true;

    /// <summary>Whether a branch is chosen by a number, flag or name that the helper is given.</summary>
    private static bool DependsOnArguments(IOperation operation) =>
        (operation is IConditionalOperation or ISwitchOperation or ISwitchExpressionOperation) &&
        operation.ChildOperations.First().DescendantsAndSelf()
            .Any(part => part is IParameterReferenceOperation or ILocalReferenceOperation);

    private void Enter(IMethodSymbol method, bool certain, bool isHelper = true)
    {
        if (code.Body(method) is { } body)
        {
            if (visited.Add((body, certain)))
            {
                Visit(body, certain, isHelper && !method.Parameters.All(parameter => parameter.Type.IsTensor()));
            }
        }
        else if (method.IsFromTorchSharp() && method.Name == "call")
        {
            // An objective may run the whole model, whose forward may be the user's own.
            foreach (IMethodSymbol forward in code.Model.Type.VisibleMembers("forward").OfType<IMethodSymbol>()
                .Where(each => !each.IsAbstract))
            {
                Enter(forward, certain);
            }
        }
        else if (method.IsFromTorchSharp()
            ? method.Name.Contains("children") || method.Name.Contains("modules") || method.Name.Contains("parameter") ||
                method.Name == "apply"
            : !method.IsStatic && (method.IsAbstract || method.MethodKind == MethodKind.Ordinary))
        {
            IsComplete = false;
        }
    }

    private void Visit(IOperation operation, bool certain, bool hasOptions)
    {
        switch (operation)
        {
            case INameOfOperation or ILocalFunctionOperation:
                return;
            case IInvocationOperation call:
                Call(call.TargetMethod, call.Instance, call.IsVirtual, certain && !Contents.IsOnlyInspected(call) &&
                    call.GradientSwitch() is null);
                break;
            case IMethodReferenceOperation reference:
                Call(reference.Method, reference.Instance, reference.IsVirtual, certain);
                break;
            case IFieldReferenceOperation or IPropertyReferenceOperation when operation.Variable() is { } member:
                Read(member, operation, certain);
                break;
            case IPropertyReferenceOperation { Property.GetMethod: { } indexer } element when element.Instance.IsThis():
                Call(indexer, element.Instance, isVirtual: true, certain);
                break;
            case IInstanceReferenceOperation when operation.IsThis() &&
                operation.Parent is not (IMemberReferenceOperation or IInvocationOperation):
                IsComplete = false;
                break;
        }

        foreach (IOperation child in operation.ChildOperations)
        {
            Visit(child, certain && !(hasOptions && DependsOnArguments(operation)), hasOptions);

            // What follows an early return depends on its condition too.
            certain &= !(hasOptions && DependsOnArguments(child) && child.Descendants().Any(part => part is IReturnOperation));
        }
    }

    private void Call(IMethodSymbol method, IOperation? instance, bool isVirtual, bool certain)
    {
        if (method.MethodKind == MethodKind.LocalFunction || instance.IsThis())
        {
            Enter(isVirtual ? code.Implementation(method) : method, certain);
        }
    }

    private void Read(ISymbol member, IOperation site, bool certain)
    {
        // A detached value is still used; a shape is not.
        bool inspected = Contents.IsOnlyInspected(site);
        if (inspected && !site.Ancestors().TakeWhile(parent => parent is not IArgumentOperation)
            .Any(parent => parent is IInvocationOperation { TargetMethod.Name: "detach" or "call" or "forward" }))
        {
            return;
        }

        certain &= !inspected && site.GradientSwitch() is null;
        uses.Add(new MemberUse(member, site, certain));
        if (code.LabelOf(member) is not null)
        {
            return;
        }

        if (member is IPropertySymbol { GetMethod: { } getter })
        {
            Enter(code.Implementation(getter), certain);
        }

        // A stored lambda runs where its member is used.
        foreach (IOperation value in member.ValueType()?.TypeKind == TypeKind.Delegate ? code.ValuesOf(member) : [])
        {
            if (visited.Add((value, certain)))
            {
                Visit(value, certain, hasOptions: true);
            }
        }
    }
}
