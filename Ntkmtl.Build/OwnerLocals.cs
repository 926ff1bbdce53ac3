using Mono.Cecil;
using Mono.Cecil.Cil;

namespace Ntkmtl.Build;

/// <summary>Keeps each owner in a local, and calls <see cref="GC.KeepAlive"/> on it wherever the method ends.</summary>
internal static class OwnerLocals
{
    public static void Keep(MethodBody body, Instruction[] reads)
    {
        ModuleDefinition module = body.Method.Module;
        var keepAlive = new MethodReference(nameof(GC.KeepAlive), module.TypeSystem.Void, module.CoreType(typeof(GC)))
        {
            Parameters = { new ParameterDefinition(module.TypeSystem.Object) },
        };
        Instruction[] exits = [.. body.Instructions.Where(instruction => instruction.OpCode.Code is Code.Ret or Code.Throw)];
        VariableDefinition[] owners = [.. reads.Select(_ => body.AddLocal(module.TypeSystem.Object))];
        foreach (var (read, owner) in reads.Zip(owners))
        {
            body.RunBefore(read, [Instruction.Create(OpCodes.Dup), Instruction.Create(OpCodes.Stloc, owner)]);
        }

        foreach (Instruction exit in exits)
        {
            body.RunBefore(exit, [.. owners.SelectMany(owner =>
                new[] { Instruction.Create(OpCodes.Ldloc, owner), Instruction.Create(OpCodes.Call, keepAlive) })]);
        }
    }
}
