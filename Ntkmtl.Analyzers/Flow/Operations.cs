using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.Operations;
using Ntkmtl.Declarations;

namespace Ntkmtl.Analyzers.Flow;

/// <summary>Questions about the code of one method.</summary>
internal static class Operations
{
    /// <summary>The value without the conversions around it.</summary>
    public static IOperation? Bare(this IOperation? value) =>
        value is IConversionOperation conversion ? conversion.Operand.Bare() : value;

    public static bool IsThis(this IOperation? value) =>
        value.Bare() is IInstanceReferenceOperation { ReferenceKind: InstanceReferenceKind.ContainingTypeInstance };

    /// <summary>The local, the parameter, or the field or property of <c>this</c>, that the value names.</summary>
    public static ISymbol? Variable(this IOperation? value) => value.Bare() switch
    {
        ILocalReferenceOperation local => local.Local,
        IParameterReferenceOperation parameter => parameter.Parameter.OriginalDefinition,
        IFieldReferenceOperation field when field.Instance.IsThis() => field.Field.OriginalDefinition,
        IPropertyReferenceOperation { Arguments: [] } property when property.Instance.IsThis() =>
            property.Property.OriginalDefinition,
        _ => null,
    };

    public static IEnumerable<IOperation> Ancestors(this IOperation operation)
    {
        for (IOperation? parent = operation.Parent; parent is not null; parent = parent.Parent)
        {
            yield return parent;
        }
    }

    /// <summary>What a body or lambda returns, if it has only one <c>return</c>.</summary>
    public static IOperation? OnlyResult(this IOperation body) => body.Descendants().OfType<IReturnOperation>()
        .Where(exit => !exit.Ancestors().TakeWhile(parent => parent != body).Any(IsFunction))
        .ToArray() is [{ Kind: OperationKind.Return } only] ? only.ReturnedValue : null;

    public static bool IsFunction(this IOperation operation) =>
        operation is IAnonymousFunctionOperation or ILocalFunctionOperation;

    /// <summary>The value that a local or parameter surely has where it is read. Anything else stands for itself.</summary>
    public static IOperation Resolved(this IOperation value)
    {
        value = value.Bare()!;
        return value is ILocalReferenceOperation or IParameterReferenceOperation && value.LastWrite() is { Value: { } assigned }
            ? assigned.Resolved() : value;
    }

    /// <summary>
    /// The write that a read of a local or parameter sees: null for none, and one without a value if that is unsure.
    /// </summary>
    public static Write? LastWrite(this IOperation read)
    {
        ISymbol variable = read.Variable()!;
        Write[] WritesIn(IOperation code) =>
            [.. Write.AllIn(code).Where(write => !write.IsAddition && SymbolFacts.Same(write.Target, variable))];
        var unsure = new Write(variable, null, read);
        for (IOperation inner = read; inner.Parent is { } outer; inner = outer)
        {
            foreach (IOperation earlier in outer.ChildOperations.TakeWhile(child => child != inner).Reverse())
            {
                if (WritesIn(earlier) is [.., var last])
                {
                    bool always = outer is IBlockOperation or IVariableDeclarationOperation or IUsingOperation &&
                        !last.Site.Ancestors().TakeWhile(parent => parent != outer)
                            .Any(parent => parent.IsBranching() || parent.IsFunction());
                    return always && last.Site is not ICoalesceAssignmentOperation ? last : unsure;
                }
            }

            // A later write comes round again in a loop, and may come before a function is called.
            if ((outer is ILoopOperation && WritesIn(outer).Length > 0) ||
                (outer.IsFunction() &&
                WritesIn(outer.Ancestors().Last()).Any(write => write.Site is not IVariableDeclaratorOperation)))
            {
                return unsure;
            }
        }

        return null;
    }

    public static bool IsBranching(this IOperation operation) => operation is IConditionalOperation or ILoopOperation or
        ISwitchOperation or ISwitchExpressionOperation or ITryOperation or ICoalesceOperation or IConditionalAccessOperation;

    /// <summary>The <c>no_grad()</c> or <c>inference_mode()</c> under which an operation runs.</summary>
    public static IOperation? GradientSwitch(this IOperation operation) => operation.Ancestors()
        .SelectMany(scope => scope switch
        {
            IUsingOperation block => [block.Resources],
            IBlockOperation block => block.Operations.Where(statement =>
                statement is IUsingDeclarationOperation && statement.Syntax.Span.End <= operation.Syntax.SpanStart).Reverse(),
            _ => [],
        })
        .SelectMany(resource => resource.DescendantsAndSelf().OfType<IInvocationOperation>())
        .FirstOrDefault(call => call.TargetMethod.IsFromTorchSharp() &&
            call.TargetMethod.Name is "no_grad" or "inference_mode" or "enable_grad" or "set_grad_enabled")
        is { TargetMethod.Name: "no_grad" or "inference_mode" } off &&
        off.Arguments.All(argument => argument.Value.ConstantValue.Value is true) ? off : null;

    public static IOperation? Argument(this IInvocationOperation call, int position) =>
        call.Arguments.FirstOrDefault(argument => argument.Parameter?.Ordinal == position)?.Value;
}
