using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.Operations;
using Ntkmtl.Declarations;

namespace Ntkmtl.Analyzers.Flow;

/// <summary>Works out what a model's members hold.</summary>
internal static class Contents
{
    /// <summary>Ends the descent into code that refers to itself.</summary>
    public const int DeepestNesting = 8;

    /// <summary>Everything that is assigned to a member, put into it, or returned by its getter.</summary>
    public static IEnumerable<IOperation> ValuesOf(this ModelCode code, ISymbol member) =>
        code.WritesTo(member).Select(write => write.Value).Append(code.GetterResult(member)).OfType<IOperation>();

    /// <summary>A member's value, if it is given only one and that is never added to.</summary>
    public static IOperation? OnlyValueOf(this ModelCode code, ISymbol member) =>
        (code.WritesTo(member).ToArray(), code.GetterResult(member)) switch
        {
            ([{ IsAddition: false } only], null) => only.Value,
            ([], var computed) => computed,
            _ => null,
        };

    /// <summary>The parts of a container that is written out in place, in order; null for any other value.</summary>
    public static IEnumerable<IOperation>? PartsOf(IOperation value) => value switch
    {
        IInvocationOperation { Instance: null } call when IsContainer(call.Type) && call.TargetMethod.IsFromTorchSharp() =>
            call.Arguments.Select(argument => argument.Value),
        IObjectCreationOperation creation when (IsContainer(creation.Type) && creation.Type.IsFromTorchSharp()) ||
            creation.Type?.Name == "List" =>
            creation.Arguments.Select(argument => argument.Value).Where(part => part.Type?.IsValueType != true).Concat(
                creation.Initializer?.Initializers.Select(
                    each => each is IInvocationOperation { Arguments: [.., var last] } ? last.Value : each) ?? []),
        IArrayCreationOperation { Initializer: { } elements } => elements.ElementValues,
        ICollectionExpressionOperation collection => collection.Elements,
        ITupleOperation { Elements: [{ Type.SpecialType: SpecialType.System_String }, var named] } => [named],
        _ => null,
    };

    /// <summary>What each element of a list or dictionary is made by, in no particular order.</summary>
    public static IEnumerable<IOperation> ElementsOf(IOperation value) => value.Resolved() switch
    {
        ISpreadOperation spread => ElementsOf(spread.Operand),
        IInvocationOperation { TargetMethod.Name: "ToArray" or "ToList", Arguments: [var source] } => ElementsOf(source.Value),
        IInvocationOperation { TargetMethod.Name: "Select", Arguments: [_, { Value: IDelegateCreationOperation selector }] }
            when selector.Target.OnlyResult() is { } element => ElementsOf(element),
        var container when container.Type?.Name != "Sequential" && PartsOf(container) is { } parts =>
            parts.SelectMany(ElementsOf),
        var element => [element],
    };

    /// <summary>The value and all that it contains. Each read of a variable is followed by what the variable was given.</summary>
    public static IEnumerable<IOperation> WithContents(this ModelCode code, IOperation value, int depth = 0)
    {
        value = value.Bare()!;
        IEnumerable<IOperation> inner = value.Variable() switch
        {
            _ when depth > DeepestNesting => [],
            null when value is ISpreadOperation spread => [spread.Operand],
            null when value is ISimpleAssignmentOperation chained => [chained.Target],
            null => PartsOf(value) ?? [],
            ILocalSymbol or IParameterSymbol => value.LastWrite()?.Value is { } given ? [given] : [],
            var member => code.ValuesOf(member),
        };
        return inner.SelectMany(part => code.WithContents(part, depth + (value.Variable() is null ? 0 : 1))).Prepend(value);
    }

    /// <summary>The members, locals and parameters that a member's values are made from, directly or not.</summary>
    public static HashSet<ISymbol> SourcesOf(this ModelCode code, ISymbol member)
    {
        HashSet<ISymbol> sources = new(SymbolEqualityComparer.Default) { member.OriginalDefinition };
        Stack<ISymbol> pending = new([member]);
        while (pending.Count > 0)
        {
            foreach (IOperation read in code.ValuesOf(pending.Pop()).SelectMany(value => value.DescendantsAndSelf()))
            {
                if (read.Variable() is { } source && CanCarryComponents(read.Type) && !IsOnlyInspected(read) &&
                    sources.Add(source))
                {
                    pending.Push(source);
                }
            }
        }

        return sources;
    }

    /// <summary>
    /// Whether no gradient can flow through a read, as in <c>layer.weight.shape</c> or <c>layer.weight.detach()</c>.
    /// </summary>
    public static bool IsOnlyInspected(IOperation read) => read.Parent switch
    {
        INameOfOperation or IIsPatternOperation { Pattern: IConstantPatternOperation or INegatedPatternOperation } => true,
        IConversionOperation conversion => IsOnlyInspected(conversion),
        IMemberReferenceOperation { Type: { } type } access => !CanCarryComponents(type) || IsOnlyInspected(access),
        IInvocationOperation call when call.Instance == read && call.TargetMethod.IsFromTorchSharp() =>
            call.TargetMethod.Name is "detach" or "size" or "dim" or "numel" or "item" or "GetName" or "train" or "eval" ||
            IsOnlyInspected(call),
        IArgumentOperation { Parent: IInvocationOperation call } => call.TargetMethod.IsFromTorchSharp()
            ? call.TargetMethod.Name.EndsWith("_like", StringComparison.Ordinal) : OnlyCounts(call),
        IForEachLoopOperation { Locals: [var element] } loop => !Reads(loop.Body, element),
        _ => false,
    };

    public static bool IsContainer(ITypeSymbol? type) =>
        type?.Name is "Sequential" or "ModuleList" or "ModuleDict" or "ParameterList" or "ParameterDict";

    /// <summary>As in <c>heads.Count()</c>, or in <c>heads.Select(_ => z)</c> for a representation per head.</summary>
    private static bool OnlyCounts(IInvocationOperation call) => call switch
    {
        { TargetMethod.ContainingType.Name: not "Enumerable" } => false,
        { TargetMethod.Name: "Count" or "Any" } => true,
        { TargetMethod.Name: "Select", Arguments: [_, { Value: IDelegateCreationOperation selector }] } =>
            selector.Target is IAnonymousFunctionOperation each && !Reads(each, each.Symbol.Parameters[0]),
        _ => false,
    };

    private static bool Reads(IOperation code, ISymbol variable) =>
        code.Descendants().Any(read => SymbolFacts.Same(read.Variable(), variable));

    private static bool CanCarryComponents(ITypeSymbol? type) => type switch
    {
        IArrayTypeSymbol array => CanCarryComponents(array.ElementType),
        INamedTypeSymbol { ContainingNamespace.Name: "Generic" } collection => collection.TypeArguments.Any(CanCarryComponents),
        _ => type is { IsUnmanagedType: false, SpecialType: not SpecialType.System_String, Name: not "Device" },
    };

    private static IOperation? GetterResult(this ModelCode code, ISymbol member) =>
        member is IPropertySymbol { GetMethod: { } getter } ? code.OnlyResult(getter) : null;
}
