using Ntkmtl.Numerics;
using Ntkmtl.Solvers;

namespace Ntkmtl.Differentiation;

// The second derivative. Towers are not fused for a method that asks for it, so each head here is one layer.
internal sealed partial class LinearHeads
{
    public override void AddAlignment(Tensor direction, AlignmentFactor factor, TaskGraph graph)
    {
        if (!fused.Tops.AreEmpty)
        {
            throw new InvalidOperationException(
                "The method aligns the heads without saying so beforehand. Set DifferentiatesHeadsTwice in its Traits.");
        }

        // δ·D = Σ r ⊙ (D·Wᵀ) depends on W directly, and through r, whose derivative is the loss's curvature.
        Tensor r = Residuals.flatten(1).As(weight.dtype);
        Tensor differentiableR = AtOutput(Losses.Totals, null, Backprop.Graph.Extend);
        Tensor curved = AtOutput(differentiableR, direction.mm(weight.t()).view(output.shape), Backprop.Graph.Keep).flatten(1);
        Tensor onWeight = r.t().mm(direction) + curved.t().mm(fused.Input);
        Tensor onBias = curved.sum([0]);

        Tensor[] summed = graph.Ranks.Sum([onWeight, onBias, r.t().mm(fused.Input), r.sum([0])]);
        double[] norms = TrainableNorms(summed[0], summed[1]), ownNorms = TrainableNorms(summed[2], summed[3]);
        double[] factors = [.. Tasks.Select((task, column) => factor(task, norms[column], ownNorms[column]))];
        Tensor scale = factors.Like(output).repeat_interleave(Outputs);
        AddStacked(graph.Ledger, factors, onWeight * scale.unsqueeze(1), module => module.weight);
        if (modules[0].bias is not null)
        {
            AddStacked(graph.Ledger, factors, onBias * scale, module => module.bias!);
        }
    }

    private Tensor AtOutput(Tensor of, Tensor? cotangent, Backprop.Graph graph) =>
        Pass(of, cotangent, [output], graph)[0] ?? zeros_like(output);

    /// <summary>Each column's norm of stacked gradients, over the parameters that train.</summary>
    private double[] TrainableNorms(Tensor onWeight, Tensor onBias)
    {
        double[] Squares(Tensor stacked) => Kernels.SquaredRowNorms(stacked.reshape(Tasks.Length, -1)).ToDoubles();
        double[] ofWeights = Squares(onWeight), ofBiases = Squares(onBias);
        return Vectors.Build(Tasks.Length, column =>
        {
            Linear module = modules[modules.Length == 1 ? 0 : column];
            double ofWeight = module.weight.requires_grad ? ofWeights[column] : 0;
            double ofBias = module.bias is { requires_grad: true } ? ofBiases[column] : 0;
            return Math.Sqrt(ofWeight + ofBias);
        });
    }
}
