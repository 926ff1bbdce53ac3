using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.Operations;
using Ntkmtl.Declarations;

namespace Ntkmtl.Analyzers.Flow;

/// <summary>A layer, or a function of one tensor, on the way from a method's input to its result.</summary>
/// <param name="Operation">The call that makes the layer or applies the function; else where the trail ends.</param>
/// <param name="Name">TorchSharp's name in lower case without underscores, so that ReLU is relu; null for anything
/// unknown.</param>
/// <param name="Input">Where the trail ends at a parameter of the method, that parameter.</param>
internal sealed record Transform(IOperation Operation, string? Name, IParameterSymbol? Input = null)
{
    private static readonly HashSet<string> ShapeKeepers =
    [
        "relu", "relu6", "leakyrelu", "prelu", "rrelu", "elu", "selu", "celu", "gelu", "silu", "mish", "tanh", "sigmoid",
            "softplus",
        "softsign", "hardtanh", "hardswish", "hardsigmoid", "softmax", "logsoftmax", "dropout", "dropout1d", "dropout2d",
        "dropout3d",
        "alphadropout", "identity", "layernorm", "groupnorm", "batchnorm1d", "batchnorm2d", "batchnorm3d", "contiguous", "clone",
        "detach", "movetoouterdisposescope",
    ];

    public bool KeepsShape => Name is not null && ShapeKeepers.Contains(Name);

    public Location Location => Operation.Syntax.GetLocation();

    public static Transform Of(IInvocationOperation call) =>
        new(call, call.TargetMethod.Name.Replace("_", "").ToLowerInvariant());
}

/// <summary>Follows a tensor back through the layers and functions that made it. Every sequence starts at the output.</summary>
internal static class Transforms
{
    /// <summary>The transforms of each module of a head, or of its method.</summary>
    public static IEnumerable<Transform[]> OfHead(this ModelCode code, HeadDeclaration head) => head.Member.Symbol switch
    {
        IMethodSymbol method => code.OnlyResult(method) is { } result ? [[.. code.TraceBack(result)]] : [],
        var member when head.Kind == HeadKind.Module => code.OnlyValueOf(member) is { } value ? [[.. code.Layers(value)]] : [],
        var member => code.ValuesOf(member).SelectMany(Contents.ElementsOf).Select(element => code.Layers(element).ToArray()),
    };

    /// <summary>The transforms that make each representation: one, or one for each element of a tuple, record or list.</summary>
    public static Transform[][] OfTrunk(this ModelCode code) => code.Model.Trunk?.Symbol switch
    {
        IMethodSymbol method when code.OnlyResult(method) is { } result =>
            [.. TensorsIn(result.Resolved()).Select(each => code.TraceBack(each).ToArray())],
        IFieldSymbol or IPropertySymbol when code.OnlyValueOf(code.Model.Trunk.Symbol) is { } value => [[.. code.Layers(value)]],
        _ => [],
    };

    private static IEnumerable<IOperation> TensorsIn(IOperation result) => result switch
    {
        ITupleOperation tuple => tuple.Elements,
        IObjectCreationOperation { Type.IsRecord: true, Initializer: null } record =>
            record.Arguments.OrderBy(argument => argument.Parameter?.Ordinal).Select(argument => argument.Value),
        _ => Contents.PartsOf(result) ?? [result],
    };

    private static IEnumerable<Transform> TraceBack(this ModelCode code, IOperation tensor, int depth = 0)
    {
        tensor = tensor.Resolved();
        if (tensor is not IInvocationOperation call || depth > Contents.DeepestNesting)
        {
            return [new Transform(
                tensor, null, tensor is IParameterReferenceOperation read && read.LastWrite() is null ? read.Parameter : null)];
        }

        IOperation[] inputs =
        [
            .. call.Arguments.Where(argument => argument.ArgumentKind != ArgumentKind.DefaultValue)
                .Select(argument => argument.Value)
                .Prepend(call.Instance).OfType<IOperation>().Where(each => each.Type.Ancestor("Tensor") is not null),
        ];
        return call switch
        {
            { TargetMethod.Name: "call" or "forward", Instance: { } module } when module.Type.IsModule() &&
                inputs is [var input] =>
                code.Layers(module).Concat(code.TraceBack(input, depth)),
            _ when call.TargetMethod.IsFromTorchSharp() && inputs is [var input] =>
                code.TraceBack(input, depth).Prepend(Transform.Of(call)),
            _ when code.HelperResult(call) is { } result => code.TraceBack(result, depth + 1).SelectMany(transform =>
                transform.Input is { } parameter &&
                SymbolFacts.Same(parameter.ContainingSymbol, call.TargetMethod.OriginalDefinition) &&
                call.Argument(parameter.Ordinal) is { } argument ? code.TraceBack(argument, depth + 1) : [transform]),
            _ => [new Transform(call, null)],
        };
    }

    private static IEnumerable<Transform> Layers(this ModelCode code, IOperation module, int depth = 0)
    {
        module = module.Bare()!;
        IEnumerable<IOperation>? inner = module.Variable() switch
        {
            _ when depth > Contents.DeepestNesting => null,
            null => Contents.PartsOf(module) ??
                (module is IInvocationOperation helper && code.HelperResult(helper) is { } made ? [made] : null),
            ILocalSymbol or IParameterSymbol when !code.WritesTo(module.Variable()!).Any(write => write.IsAddition) =>
                module.LastWrite()?.Value is { } given ? [given] : null,
            ILocalSymbol or IParameterSymbol => null,
            var member => code.OnlyValueOf(member) is { } value ? [value] : null,
        };
        return inner?.Reverse().SelectMany(part => code.Layers(part, depth + 1)) ??
        [
            module is IInvocationOperation { TargetMethod.ContainingType.Name: "nn" } call && call.TargetMethod.IsFromTorchSharp()
                ? Transform.Of(call) : new Transform(module, null),
        ];
    }

    private static IOperation? HelperResult(this ModelCode code, IInvocationOperation call) =>
        code.Owns(call.TargetMethod) && (call.Instance is null || call.Instance.IsThis()) ? code.OnlyResult(call.TargetMethod)
            : null;
}
