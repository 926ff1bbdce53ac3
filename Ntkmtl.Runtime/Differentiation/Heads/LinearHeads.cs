using Ntkmtl.Collectives;
using Ntkmtl.Numerics;
using Ntkmtl.Solvers;

namespace Ntkmtl.Differentiation;

/// <summary>
/// The closed form, for linear heads that were fused into one product. With r the gradient at a head's output and W its
/// weight, δ = r·W, so no δ is formed until a weighted sum of them is needed.
/// </summary>
internal sealed class LinearHeads(int[] tasks, FusedLinear fused, Representation representation) : HeadGroup(tasks, fused.Losses)
{
    private readonly Linear[] modules = fused.Modules;
    private readonly Tensor weight = fused.Weight, output = fused.Output;
    private Tensor? residuals;
    private (double[] Weights, BatchPart Part, Tensor Value)? latest;

    public override Representation Representation => representation;

    public override Tensor[] AutogradLeaves => [];

    public override string Kind => nameof(LinearHeads);

    /// <summary>r as [rows, columns, outputs].</summary>
    private Tensor Residuals => residuals ??= FindResiduals();

    private long Outputs => output.size(2);

    // A built-in loss that is finite has a finite gradient.
    public override bool HasNonFiniteGradient(int column, Trunk trunk) => false;

    public override void Release()
    {
        foreach (IDisposable? tensor in fused.Temporaries.Append(residuals).Append(latest?.Value))
        {
            tensor?.Dispose();
        }
    }

    public override Tensor AddCotangent(Tensor? sum, double[] weights, BatchPart part) =>
        sum?.addmm_(Weighted(weights, part), weight) ?? Weighted(weights, part).mm(weight);

    public override Tensor Cotangent(int column, BatchPart part) =>
        Losses.Locate(part).Restrict(Residuals.select(1, column)).mm(weight.narrow(0, column * Outputs, Outputs));

    public override Seeds SeedsAt(Tensor value) =>
        new() { [representation] = AtOutput(value, null, Backprop.Graph.Keep).flatten(1).mm(weight) };

    public override Tensor PartKernels(int parts) => Diagonals(SquaredNorms(Residuals), parts);

    public override (Tensor Residuals, Tensor Weight)? Factors() => (Residuals, weight);

    public override Tensor KernelNorms(RowKernel kernel)
    {
        Tensor r = Residuals.to(kernel.Features.dtype);
        Tensor throughFeatures = kernel.ThroughFeatures(r.flatten(1)).view(-1, Tasks.Length, Outputs);
        return SquaredNorms(throughFeatures).sum([0]) + kernel.ThroughDiagonal(SquaredNorms(r));
    }

    public override void AddHeadGradients(double[] weights, BatchPart part, GradientLedger ledger, Seeds later)
    {
        Tensor weighted = Weighted(weights, part);
        AddStacked(ledger, weights, weighted.t().mm(fused.Input), module => module.weight);
        if (modules[0].bias is not null)
        {
            AddStacked(ledger, weights, weighted.sum([0]), module => module.bias!);
        }
    }

    public override void AddAlignment(Tensor direction, AlignmentFactor factor, TaskGraph graph)
    {
        // δ·D = Σ r ⊙ (D·Wᵀ) depends on W directly, and through r, whose derivative is the loss's curvature.
        Tensor r = Residuals.flatten(1);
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

    private Tensor FindResiduals()
    {
        using var scope = NewDisposeScope();
        return AtOutput(Losses.Totals, null, Backprop.Graph.Keep).contiguous().KeptWith(output);
    }

    private Tensor AtOutput(Tensor of, Tensor? cotangent, Backprop.Graph graph)
    {
        Tensor[] outputs = of.requires_grad ? [of] : [];
        Tensor? gradient = Backprop.Gradients(outputs, [cotangent ?? ones_like(of)], [output], graph, "the linear heads")[0];
        return gradient ?? zeros_like(output);
    }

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

    /// <summary>‖v·W‖² in float64, from vectors v of shape [any, columns, outputs] to [any, columns].</summary>
    private Tensor SquaredNorms(Tensor vectors)
    {
        if (Outputs == 1)
        {
            return vectors.to(ScalarType.Float64, copy: true).squeeze_(2).pow_(2).mul_(Kernels.SquaredRowNorms(weight));
        }

        // Through the small matrix W·Wᵀ, unless the head is so wide that v·W itself is cheaper.
        Tensor v = vectors.transpose(0, 1).AsFloat64(), w = weight.AsFloat64().view(Tasks.Length, Outputs, -1);
        long count = v.size(1), width = w.size(2);
        bool narrow = Outputs * (width + count) < count * width;
        Tensor terms = narrow ? v.bmm(w.bmm(w.transpose(1, 2))) * v : v.bmm(w).square();
        return terms.sum([2]).clamp_min(0).t();
    }

    /// <summary>r with each column's weight, as a matrix. Heads and trunk often ask for the same one.</summary>
    private Tensor Weighted(double[] weights, BatchPart part)
    {
        if (latest is not { } known || known.Part != part || !known.Weights.AsSpan().SequenceEqual(weights))
        {
            using var scope = NewDisposeScope();
            Tensor scaled = (Losses.Locate(part).Restrict(Residuals) * weights.Like(output).unsqueeze(1)).flatten(1);
            latest = known = (weights, part, scaled.KeptWith(output));
        }

        return known.Value;
    }

    /// <summary>A head whose weight is 0 gets no gradient, so that an optimiser leaves it alone.</summary>
    private void AddStacked(GradientLedger ledger, double[] weights, Tensor stacked, Func<Linear, Parameter> parameter)
    {
        long size = stacked.size(0) / modules.Length;
        ledger.AddStacked(stacked, Enumerable.Range(0, modules.Length)
            .Where(i => (modules.Length == 1 || weights[i] != 0) && parameter(modules[i]).requires_grad)
            .Select(i => (parameter(modules[i]), stacked.narrow(0, i * size, size))));
    }
}
