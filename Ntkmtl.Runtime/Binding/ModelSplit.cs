using System.Runtime.CompilerServices;

namespace Ntkmtl.Binding;

/// <summary>A model's parameters by side. It lives for one step, because <c>to</c> replaces parameters.</summary>
internal sealed class ModelSplit(nn.Module model, IReadOnlyList<SplitMember> members)
{
    private static readonly ConditionalWeakTable<nn.Module, Verdict> Verdicts = [];

    private ILookup<string?, SplitMember>? byHead;

    public nn.Module Model => model;

    /// <summary>
    /// Whether some parameter is computed from another, as <c>new Parameter(w.t())</c> is. A plain layer can then reach beyond
    /// itself. It is known after <see cref="Verify"/>.
    /// </summary>
    public bool HasComputedParameters { get; private set; }

    /// <summary>The parameters that get a gradient of their own, each native tensor once.</summary>
    public static Parameter[] Trainable(IEnumerable<Parameter> parameters) =>
        [.. parameters.Where(parameter => parameter.requires_grad && parameter.is_leaf).DistinctBy(Tensors.Identity)];

    public Parameter[] Trainable(Side side) =>
        Trainable(members.Where(member => member.Side == side).SelectMany(member => member.Parameters));

    public Parameter[] TrainableOf(HeadBinding head)
    {
        byHead ??= members.ToLookup(member => member.Head);
        IEnumerable<SplitMember> ofWholeList = head.Member == head.Options.Member ? [] : byHead[head.Options.Member];
        return Trainable(byHead[head.Member].Concat(ofWholeList).SelectMany(member => member.Parameters));
    }

    /// <summary>Checks the split on the first step, and again whenever the labelled parameters are other ones.</summary>
    public void Verify()
    {
        IEnumerable<Parameter> labelled = members.SelectMany(member => member.Parameters);
        var hash = new HashCode();
        foreach (Parameter parameter in labelled)
        {
            hash.Add(RuntimeHelpers.GetHashCode(parameter));
        }

        int fingerprint = hash.ToHashCode();
        if (!Verdicts.TryGetValue(model, out Verdict? verdict) || verdict.Fingerprint != fingerprint)
        {
            SplitCheck.Verify(model, members);
            verdict = new Verdict(fingerprint, labelled.Any(parameter => !parameter.is_leaf));
            Verdicts.AddOrUpdate(model, verdict);
        }

        HasComputedParameters = verdict.HasComputedParameters;
    }

    private sealed record Verdict(int Fingerprint, bool HasComputedParameters);
}
