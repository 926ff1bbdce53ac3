using System.Runtime.CompilerServices;

namespace Ntkmtl.Binding;

/// <summary>A model's parameters by side. It lives for one step, because <c>to</c> replaces parameters.</summary>
internal sealed class ModelSplit(nn.Module model, IReadOnlyList<SplitMember> members)
{
    private static readonly ConditionalWeakTable<nn.Module, Verdict> Verdicts = [];

    private (SplitMember Member, Parameter[] Parameters)[]? listed;
    private ILookup<string?, Parameter[]>? byHead;

    public nn.Module Model => model;

    /// <summary>
    /// Whether some parameter is computed from another, as <c>new Parameter(w.t())</c> is. A plain layer can then reach beyond
    /// itself. It is known after <see cref="Verify"/>.
    /// </summary>
    public bool HasComputedParameters { get; private set; }

    /// <summary>TorchSharp lists a module's parameters slowly, so a step asks once.</summary>
    private (SplitMember Member, Parameter[] Parameters)[] Listed =>
        listed ??= [.. members.Select(member => (member, member.Parameters.ToArray()))];

    /// <summary>The parameters that get a gradient of their own, each native tensor once.</summary>
    public static Parameter[] Trainable(IEnumerable<Parameter> parameters) =>
        [.. parameters.Where(parameter => parameter.requires_grad && parameter.is_leaf).DistinctBy(Tensors.Identity)];

    public Parameter[] Trainable(Side side) =>
        Trainable(Listed.Where(entry => entry.Member.Side == side).SelectMany(entry => entry.Parameters));

    public Parameter[] TrainableOf(HeadBinding head)
    {
        byHead ??= Listed.ToLookup(entry => entry.Member.Head, entry => entry.Parameters);
        IEnumerable<Parameter[]> ofWholeList = head.Member == head.Options.Member ? [] : byHead[head.Options.Member];
        return Trainable(byHead[head.Member].Concat(ofWholeList).SelectMany(parameters => parameters));
    }

    /// <summary>Starts a step. It checks the split on the first, and again whenever the labelled parameters are others.</summary>
    public void Verify()
    {
        (listed, byHead) = (null, null);
        IEnumerable<Parameter> labelled = Listed.SelectMany(entry => entry.Parameters);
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
