using System.Collections;
using Mono.Cecil;
using Mono.Cecil.Cil;
using static Mono.Cecil.Cil.Instruction;

namespace Ntkmtl.Build;

/// <summary>Keeps any number of owners, as <c>cat</c> needs, in a list that lasts as long as one call of a method.</summary>
/// <remarks>
/// The method becomes the following, where <c>Current</c> is a thread-static field that is added to the module.
/// <code>
/// ArrayList outer = Current, own = Current = new ArrayList();
/// outer?.Add(own); // only if handles can go to the caller
/// try { /* the body, with own.Add(owner) at each read */ } finally { Current = outer; }
/// </code>
/// </remarks>
internal sealed class OwnerLists
{
    public const string Namespace = "TorchSharp", Name = "KeptAliveByNtkmtl";

    private readonly TypeReference list;
    private readonly FieldDefinition current;
    private readonly MethodReference create, add;

    public OwnerLists(ModuleDefinition module)
    {
        TypeSystem types = module.TypeSystem;
        list = module.CoreType(typeof(ArrayList));
        create = new MethodReference(".ctor", types.Void, list) { HasThis = true };
        add = new MethodReference(nameof(ArrayList.Add), types.Int32, list) { HasThis = true };
        add.Parameters.Add(new ParameterDefinition(types.Object));
        var threadStatic =
            new MethodReference(".ctor", types.Void, module.CoreType(typeof(ThreadStaticAttribute))) { HasThis = true };
        current = new FieldDefinition("Current", FieldAttributes.Assembly | FieldAttributes.Static, list)
        {
            CustomAttributes = { new CustomAttribute(threadStatic) },
        };
        module.Types.Add(new TypeDefinition(Namespace, Name, TypeAttributes.Abstract | TypeAttributes.Sealed, types.Object)
        {
            Fields = { current },
        });
    }

    public void Keep(MethodBody body, Instruction[] reads, bool handToCaller)
    {
        VariableDefinition outer = body.AddLocal(list), own = body.AddLocal(list);
        VariableDefinition owner = body.AddLocal(body.Method.Module.TypeSystem.Object);
        foreach (Instruction read in reads)
        {
            body.RunBefore(read, [Create(OpCodes.Dup), Create(OpCodes.Stloc, owner), .. Add(own, owner)]);
        }

        Instruction start = body.Instructions[0];
        AddFinally(body, [Create(OpCodes.Ldloc, outer), Create(OpCodes.Stsfld, current), Create(OpCodes.Endfinally)]);
        List<Instruction> opening =
        [
            Create(OpCodes.Ldsfld, current), Create(OpCodes.Stloc, outer),
            Create(OpCodes.Newobj, create), Create(OpCodes.Dup), Create(OpCodes.Stloc, own), Create(OpCodes.Stsfld, current),
        ];
        if (handToCaller)
        {
            opening.AddRange([Create(OpCodes.Ldloc, outer), Create(OpCodes.Brfalse, start), .. Add(outer, own)]);
        }

        foreach (var (index, instruction) in opening.Index())
        {
            body.Instructions.Insert(index, instruction);
        }
    }

    /// <summary>Puts the whole body in a try block. No return may stand in one, so each becomes a jump to the end.</summary>
    private static void AddFinally(MethodBody body, Instruction[] handler)
    {
        TypeReference returnType = body.Method.ReturnType;
        VariableDefinition? result = returnType.MetadataType == MetadataType.Void ? null : body.AddLocal(returnType);
        Instruction[] ending = result is null ? [Create(OpCodes.Ret)] : [Create(OpCodes.Ldloc, result), Create(OpCodes.Ret)];
        foreach (Instruction exit in body.Instructions.Where(instruction => instruction.OpCode.Code == Code.Ret).ToArray())
        {
            Instruction leave = Create(OpCodes.Leave, ending[0]);
            body.Replace(exit, result is null ? [leave] : [Create(OpCodes.Stloc, result), leave]);
        }

        foreach (ExceptionHandler inner in body.ExceptionHandlers)
        {
            // Null stood for the end of the method.
            inner.HandlerEnd ??= handler[0];
        }

        body.ExceptionHandlers.Add(new ExceptionHandler(ExceptionHandlerType.Finally)
        {
            TryStart = body.Instructions[0],
            TryEnd = handler[0],
            HandlerStart = handler[0],
            HandlerEnd = ending[0],
        });
        foreach (Instruction instruction in handler.Concat(ending))
        {
            body.Instructions.Add(instruction);
        }
    }

    private Instruction[] Add(VariableDefinition target, VariableDefinition item) =>
        [Create(OpCodes.Ldloc, target), Create(OpCodes.Ldloc, item), Create(OpCodes.Callvirt, add), Create(OpCodes.Pop)];
}
