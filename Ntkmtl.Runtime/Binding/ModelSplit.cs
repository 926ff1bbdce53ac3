using System.Runtime.CompilerServices;

namespace Ntkmtl.Binding;

/// <summary>A model's parameters by side. It lives for one step, because <c>to</c> replaces parameters.</summary>
internal sealed class ModelSplit(nn.Module model, IReadOnlyList<SplitMember> members)
{
    private static readonly ConditionalWeakTable<nn.Module, StrongBox<int>> CheckedSplits = [];

    private ILookup<string?, SplitMember>? byHead;

    public nn.Module Model => model;

    public static Parameter[] Trainable(IEnumerable<Parameter> parameters) =>
        [.. parameters.Distinct<Parameter>(ReferenceEqualityComparer.Instance).Where(parameter => parameter.requires_grad)];

    public Parameter[] TrainableShared() =>
        Trainable(members.Where(member => member.Side == Side.Trunk).SelectMany(member => member.Parameters));

    public Parameter[] TrainableOf(HeadBinding head)
    {
        byHead ??= members.ToLookup(member => member.Head);
        return Trainable(byHead[head.Member].Concat(byHead[head.Options.Member]).SelectMany(member => member.Parameters));
    }

    /// <summary>Checks the split on the first step, and again whenever the labelled parameters are other ones.</summary>
    public void Verify()
    {
        var fingerprint = new HashCode();
        foreach (Parameter parameter in members.SelectMany(member => member.Parameters))
        {
            fingerprint.Add(RuntimeHelpers.GetHashCode(parameter));
        }

        int current = fingerprint.ToHashCode();
        if (!CheckedSplits.TryGetValue(model, out StrongBox<int>? known) || known.Value != current)
        {
            SplitCheck.Verify(model, members);
            CheckedSplits.AddOrUpdate(model, new StrongBox<int>(current));
        }
    }
}
