using Mono.Cecil;
using Mono.Cecil.Cil;

namespace Ntkmtl.Build;

/// <summary>What one method does with handles.</summary>
internal sealed class MethodUse
{
    public MethodUse(MethodDefinition method)
    {
        Method = method;
        var instructions = method.Body.Instructions;
        Reads = [.. instructions.Where(Handles.IsRead)];
        Callees = [.. instructions.Select(instruction => instruction.Operand).OfType<MethodReference>()
            .Where(callee => Handles.IsOwn(callee.DeclaringType) && Handles.CanLeave(callee))
            .Select(callee => callee.Resolve())];
        (int From, int To)[] jumps = [.. instructions.SelectMany(jump => Targets(jump).Select(to => (jump.Offset, to.Offset)))];

        bool IsOfThis(Instruction read) =>
            method.HasThis && read.Previous.OpCode.Code == Code.Ldarg_0 && jumps.All(jump => jump.To != read.Offset);

        // Code can come back to a place only by a jump from there or later to there or earlier.
        bool IsInLoop(Instruction read) => jumps.Any(jump => jump.To <= read.Offset && read.Offset <= jump.From);

        RepeatedReads = [.. Reads.Where(read => IsInLoop(read) && !IsOfThis(read))];
        IsCoveredByCaller = Handles.IsAccessor(method) && Reads.All(IsOfThis);
    }

    public MethodDefinition Method { get; }

    public Instruction[] Reads { get; }

    /// <summary>The reads that can meet any number of owners in one call of the method.</summary>
    public Instruction[] RepeatedReads { get; }

    /// <summary>The methods that can give handles to this one, whether it calls them or makes delegates of them.</summary>
    public MethodDefinition[] Callees { get; }

    /// <summary>Whether the method reads only from the object that its callers keep alive anyway.</summary>
    public bool IsCoveredByCaller { get; }

    private static Instruction[] Targets(Instruction instruction) => instruction.Operand switch
    {
        Instruction target => [target],
        Instruction[] targets => targets,
        _ => [],
    };
}
