using Mono.Cecil;
using Mono.Cecil.Cil;
using Mono.Cecil.Rocks;

namespace Ntkmtl.Build;

/// <summary>
/// Makes every owner live until the method that read its handle returns. If that method can give the handle to its caller, the
/// owner lives until the caller returns, and so on. No native call can then outlast the owners of its arguments.
/// </summary>
internal static class Rewriter
{
    private static readonly string[] ExpectedOwners =
        ["TorchSharp.Scalar", "TorchSharp.torch/Tensor", "TorchSharp.torch/Generator"];

    public static void KeepOwnersAlive(ModuleDefinition module)
    {
        MethodUse[] uses = [.. module.GetTypes().SelectMany(type => type.Methods)
            .Where(method => method.HasBody).Select(method => new MethodUse(method))];
        Check(module, uses);
        HashSet<MethodDefinition> givers = FindGivers(uses);
        var lists = new OwnerLists(module);
        foreach (MethodUse use in uses)
        {
            bool gives = givers.Contains(use.Method);
            bool needsList = gives || use.RepeatedReads.Length > 0 || use.Callees.Any(givers.Contains);
            if (!needsList && use.Reads.Length == 0)
            {
                continue;
            }

            // Short jumps may no longer reach their targets.
            MethodBody body = use.Method.Body;
            body.SimplifyMacros();
            body.InitLocals = true;
            Instruction[] listed = gives ? use.Reads : use.RepeatedReads;
            OwnerLocals.Keep(body, [.. use.Reads.Except(listed)]);
            if (needsList)
            {
                lists.Keep(body, listed, handToCaller: gives);
            }

            body.OptimizeMacros();
        }
    }

    /// <summary>The methods whose callers may get handles of owners that the callers never see.</summary>
    private static HashSet<MethodDefinition> FindGivers(MethodUse[] uses)
    {
        MethodUse[] candidates = [.. uses.Where(use => Handles.CanLeave(use.Method))];
        HashSet<MethodDefinition> givers =
            [.. candidates.Where(use => use.Reads.Length > 0 && !use.IsCoveredByCaller).Select(use => use.Method)];
        int known;
        do
        {
            known = givers.Count;
            givers.UnionWith([.. candidates.Where(use => use.Callees.Any(givers.Contains)).Select(use => use.Method)]);
        }
        while (givers.Count > known);
        return givers;
    }

    private static void Check(ModuleDefinition module, MethodUse[] uses)
    {
        if (module.GetType(OwnerLists.Namespace, OwnerLists.Name) is not null)
        {
            throw new NotSupportedException("It has been patched already.");
        }

        Instruction[] reads = [.. uses.SelectMany(use => use.Reads)];
        HashSet<string> owners = [.. reads.Select(read => ((MemberReference)read.Operand).DeclaringType.FullName)];
        if (ExpectedOwners.FirstOrDefault(owner => !owners.Contains(owner)) is { } missing)
        {
            throw new NotSupportedException($"Nothing in it reads a handle of {missing}.");
        }

        if (reads.FirstOrDefault(read => read.Previous.OpCode.OpCodeType == OpCodeType.Prefix) is { } prefixed)
        {
            throw new NotSupportedException($"It reads {prefixed.Operand} with the prefix {prefixed.Previous.OpCode}.");
        }
    }
}
