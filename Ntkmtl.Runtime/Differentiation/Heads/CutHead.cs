using Ntkmtl.Collectives;
using Ntkmtl.Losses;
using Ntkmtl.Numerics;

namespace Ntkmtl.Differentiation;

/// <summary>A head that reaches the trunk only through its representation. One pass gives its δ and its own gradients.</summary>
internal sealed class CutHead(int[] tasks, TaskLosses losses, string name, HeadInput input, HeadLeaves leaves)
    : GraphHead(tasks, losses, name, input, leaves)
{
    private (Tensor? Delta, Tensor?[] Gradients)? wholePass;
    private bool keepsGraph;

    public override void KeepGraph() => keepsGraph = true;

    public override void AddHeadGradients(double[] weights, BatchPart part, GradientLedger ledger, Seeds later)
    {
        if (IsSingleTask && part.Count == 1)
        {
            ledger.Add(Leaves.All, WholePass().Gradients, weights[0]);
        }
        else
        {
            ledger.Add(Leaves.All, Pass(weights, part, Leaves.All).Gradients);
        }
    }

    public override bool HasNonFiniteGradient(int column, Trunk trunk)
    {
        var (delta, gradients) = IsSingleTask ? WholePass() : Pass(OneHot(column), BatchPart.Whole, Leaves.All);
        return !Gradients.AllFinite([delta, .. gradients]);
    }

    protected override Tensor? WholeCotangent() => WholePass().Delta;

    private (Tensor? Delta, Tensor?[] Gradients) WholePass()
    {
        if (wholePass is null)
        {
            Backprop.Graph graph = MixesRows || keepsGraph ? Backprop.Graph.Keep : Backprop.Graph.Free;
            var (delta, gradients) = Pass([1], BatchPart.Whole, Leaves.All, graph);
            wholePass = (delta?.KeptWith(Losses.Totals), [.. gradients.Select(gradient => gradient?.KeptWith(Losses.Totals))]);
        }

        return wholePass.Value;
    }
}
