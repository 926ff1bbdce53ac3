using Ntkmtl.Collectives;
using Ntkmtl.Losses;
using Ntkmtl.Numerics;

namespace Ntkmtl.Differentiation;

/// <summary>
/// The closed form, for heads whose first linear layers were fused into one product. With r the gradient at that layer's
/// output and W its weight, δ = r·W, so no δ is formed until a weighted sum of them is needed.
/// </summary>
internal sealed partial class LinearHeads(int[] tasks, FusedLinear fused, Representation representation)
    : HeadGroup(tasks, fused.Losses)
{
    private readonly Linear[] modules = fused.Modules;
    private readonly Tensor weight = fused.Weight, output = fused.Output;
    private Tensor? residuals;

    /// <summary>The gradients of the stacked layers above the first, with every weight 1.</summary>
    private Tensor?[] topGradients = [];
    private (double[] Weights, BatchPart Part, Tensor Value)? latest;

    public override Representation Representation => representation;

    public override Tensor[] AutogradLeaves => [];

    public override string Kind => nameof(LinearHeads);

    /// <summary>r as [rows, columns, outputs], in float32 or better.</summary>
    private Tensor Residuals => residuals ??= FindResiduals();

    /// <summary>The width of each first layer.</summary>
    private long Outputs => output.size(2);

    private Tensor[] TopLeaves => [.. fused.Tops.Stacks.Select(stack => stack.Leaf)];

    // A finite built-in loss has a finite gradient. Should a tower overflow, the error names its parameter instead.
    public override bool HasNonFiniteGradient(int column, Trunk trunk) => false;

    public override void Release()
    {
        foreach (IDisposable? tensor in fused.Temporaries.Concat([residuals, weightProducts, latest?.Value, .. topGradients]))
        {
            tensor?.Dispose();
        }
    }

    public override Tensor AddCotangent(Tensor? sum, double[] weights, BatchPart part) =>
        sum?.addmm_(Weighted(weights, part), weight) ?? Times(Weighted(weights, part), weight);

    public override Tensor Cotangent(int column, BatchPart part) =>
        Losses.Locate(part).Restrict(Residuals.select(1, column)).As(weight.dtype)
            .mm(weight.narrow(0, column * Outputs, Outputs));

    public override Seeds SeedsAt(Tensor value) =>
        new() { [representation] = AtOutput(value, null, Backprop.Graph.Keep).flatten(1).mm(weight) };

    public override (Tensor Residuals, Tensor Weight)? Factors() => (Residuals, weight);

    public override void AddHeadGradients(double[] weights, BatchPart part, GradientLedger ledger, Seeds later)
    {
        Tensor weighted = Weighted(weights, part);
        AddStacked(ledger, weights, Times(weighted.t(), fused.Input), module => module.weight);
        if (modules[0].bias is not null)
        {
            AddStacked(ledger, weights, weighted.sum([0]), module => module.bias!);
        }

        if (fused.Tops.Stacks.Count > 0)
        {
            AddTopGradients(weights, part, ledger);
        }
    }

    private Tensor Times(Tensor rows, Tensor matrix) => fused.Tops.AreEmpty ? rows.mm(matrix) : LargeProducts.Times(rows, matrix);

    private Tensor FindResiduals()
    {
        using var scope = NewDisposeScope();
        if (fused.Tops.AreEmpty && Losses.Elements?.GradientAtOutputs() is { } known)
        {
            return known.KeptWith(output);
        }

        Tensor?[] gradients = Pass(Losses.Totals, null, [output, .. TopLeaves], Backprop.Graph.Keep);
        topGradients = [.. gradients.Skip(1).Select(gradient => gradient?.KeptWith(output))];
        return (gradients[0] ?? zeros_like(output)).AtLeastFloat32().contiguous().KeptWith(output);
    }

    private void AddTopGradients(double[] weights, BatchPart part, GradientLedger ledger)
    {
        Tensor?[] unweighted = part.Count == 1 ? topGradients : Pass(Losses[part], null, TopLeaves, Backprop.Graph.Keep);
        foreach (var ((leaf, parameters), gradient) in fused.Tops.Stacks.Zip(unweighted))
        {
            Tensor stacked = (gradient ?? zeros_like(leaf)) * BuiltInLoss.Along(weights.Like(leaf), 0, leaf);
            ledger.AddStacked(stacked.flatten(0, 1), OfWeighted(parameters, weights));
        }
    }

    private static Tensor?[] Pass(Tensor of, Tensor? cotangent, Tensor[] leaves, Backprop.Graph graph) =>
        Backprop.Gradients(of.requires_grad ? [of] : [], [cotangent ?? ones_like(of)], leaves, graph, "the linear heads");

    /// <summary>r with each column's weight, as a matrix. Heads and trunk often ask for the same one.</summary>
    private Tensor Weighted(double[] weights, BatchPart part)
    {
        if (latest is not { } known || known.Part != part || !known.Weights.AsSpan().SequenceEqual(weights))
        {
            using var scope = NewDisposeScope();
            Tensor r = Losses.Locate(part).Restrict(Residuals);
            Tensor scaled = (r * weights.Like(r, Tasks.Length, 1)).flatten(1).As(weight.dtype);
            latest = known = (weights, part, scaled.KeptWith(output));
        }

        return known.Value;
    }

    /// <summary>A head whose weight is 0 gets no gradient, so that an optimiser leaves it alone.</summary>
    private void AddStacked(GradientLedger ledger, double[] weights, Tensor stacked, Func<Linear, Parameter> parameter) =>
        ledger.AddStacked(stacked, OfWeighted(Array.ConvertAll(modules, parameter.Invoke), weights));

    private static Parameter?[] OfWeighted(Parameter[] ofEachHead, double[] weights) =>
        [.. ofEachHead.Select((parameter, i) => ofEachHead.Length == 1 || weights[i] != 0 ? parameter : null)];
}
