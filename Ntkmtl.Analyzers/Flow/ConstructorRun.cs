using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.Operations;
using Ntkmtl.Declarations;

namespace Ntkmtl.Analyzers.Flow;

/// <summary>Walks a constructor in the order it runs, through the constructors it chains to and the helpers it calls.</summary>
internal sealed class ConstructorRun
{
    public const string Register = "RegisterComponents";

    private readonly ModelCode code;
    private readonly HashSet<(IOperation Body, bool Registered)> entered = [];
    private readonly List<Write> lateWrites = [];
    private bool registered;
    private bool registersByHand;

    public ConstructorRun(ModelCode code, IOperation body)
    {
        this.code = code;
        Visit(body);
    }

    /// <summary>Whether any path registers, or runs code that cannot be seen and might.</summary>
    public bool MayRegister { get; private set; }

    /// <summary>The writes to members of the split that surely come after registration.</summary>
    public IReadOnlyList<Write> LateWrites => registersByHand ? [] : lateWrites;

    private void Visit(IOperation operation)
    {
        if (operation is ILocalFunctionOperation)
        {
            return;
        }

        bool before = registered;
        foreach (IOperation child in operation.ChildOperations)
        {
            // A lambda may run at any time, and a call in one branch says nothing of the others.
            registered &= !operation.IsFunction();
            Visit(child);
            registered = operation.IsBranching() || operation.IsFunction() ? before : registered;
        }

        lateWrites.AddRange(registered ? Write.By(operation).Where(IsMissedByTorchSharp) : []);
        if (operation is IInvocationOperation call)
        {
            Call(call);
        }
    }

    private void Call(IInvocationOperation call)
    {
        IMethodSymbol method = call.IsVirtual && call.Instance.IsThis() ? code.Implementation(call.TargetMethod)
            : call.TargetMethod;
        if (method.MethodKind != MethodKind.LocalFunction && !call.Instance.IsThis())
        {
            MayRegister |= code.Owns(method) && call.Arguments.Any(argument => argument.Value.IsThis());
        }
        else if (method.Name == Register)
        {
            MayRegister = registered = true;
        }
        else if (method.Name is "register_module" or "add_module" or "register_parameter")
        {
            MayRegister = registersByHand = true;
        }
        else if (code.Body(method) is not { } body)
        {
            MayRegister |= !method.IsImplicitlyDeclared && method.ContainingAssembly.Name is not ("TorchSharp" or "Ntkmtl") &&
                code.Owns(method);
        }
        else if (entered.Add((body, registered)))
        {
            Visit(body);
        }
    }

    /// <summary>A Sequential registers what is appended to it at once, and a layer its new weight; lists do not.</summary>
    private bool IsMissedByTorchSharp(Write write) => Owner.Of(code.LabelOf(write.Target)) is not null &&
        (!write.IsAddition ||
            (write.Value is not null &&
                write.Target.ValueType() is { Name: not "Sequential" } type && Contents.IsContainer(type)));
}
