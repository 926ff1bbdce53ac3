using Mono.Cecil;
using Mono.Cecil.Cil;

namespace Ntkmtl.Build;

internal static class Editing
{
    /// <summary>A type of the framework that the module was compiled for, which need not be the one that runs this.</summary>
    public static TypeReference CoreType(this ModuleDefinition module, Type type) =>
        new(type.Namespace, type.Name, module, module.TypeSystem.CoreLibrary);

    public static VariableDefinition AddLocal(this MethodBody body, TypeReference type)
    {
        var local = new VariableDefinition(type);
        body.Variables.Add(local);
        return local;
    }

    /// <summary>Inserts code that runs before an instruction, also when a jump leads there.</summary>
    public static void RunBefore(this MethodBody body, Instruction place, Instruction[] code)
    {
        var moved = Instruction.Create(OpCodes.Nop);
        (moved.OpCode, moved.Operand) = (place.OpCode, place.Operand);
        body.Replace(place, [.. code, moved]);
    }

    /// <summary>Jumps and handlers refer to the old instruction's object, so that object becomes the first of the new.</summary>
    public static void Replace(this MethodBody body, Instruction place, Instruction[] code)
    {
        (place.OpCode, place.Operand) = (code[0].OpCode, code[0].Operand);
        int index = body.Instructions.IndexOf(place);
        foreach (Instruction instruction in code[1..])
        {
            body.Instructions.Insert(++index, instruction);
        }
    }
}
