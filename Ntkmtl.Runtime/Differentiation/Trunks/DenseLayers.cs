using Ntkmtl.Binding;

namespace Ntkmtl.Differentiation;

/// <summary>
/// The closed form for a trunk of linear layers and elementwise functions. It sends many tasks' δ down in one product per
/// layer, and need not form their gradients to compare them: a layer's is AᵀΔ, for its input A and the gradient Δ at its
/// output, and with Aᵀ = QR the smaller RΔ has the same inner products.
/// </summary>
internal sealed class DenseLayers
{
    /// <summary>Tasks go down together until their Δ holds this many elements, which keeps it in the cache.</summary>
    private const long BatchElements = 1 << 18;

    /// <summary>From the top down to the lowest layer that trains.</summary>
    private readonly DenseLayer[] layers;

    private DenseLayers(DenseLayer[] layers, Tensor output)
    {
        this.layers = layers;
        Output = output;
    }

    /// <summary>The representation, with the same graph as a plain call of the trunk gives it.</summary>
    public Tensor Output { get; }

    public int BatchSize => (int)Math.Max(1, BatchElements / Math.Max(1, layers.Max(layer => layer.Output.numel())));

    /// <summary>Runs the trunk, or returns null if it is not of this kind.</summary>
    public static DenseLayers? TryRun(BoundBatch batch, Parameter[] shared)
    {
        // An input with a graph may have come from these very layers.
        bool isSelfContained = batch is { OnlyInput.requires_grad: false, Split.HasComputedParameters: false };
        if (!isSelfContained || batch is not { TrunkModule: { } trunk, OnlyInput: { } input })
        {
            return null;
        }

        nn.Module[] modules = [.. Layers.Of(trunk)];
        if (input is not { ndim: 2, dtype: ScalarType.Float32 or ScalarType.Float64, is_sparse: false } ||
            !HasClosedForm(modules, shared))
        {
            return null;
        }

        List<DenseLayer> layers = [];
        Tensor value = input;
        for (int i = 0; i < modules.Length;)
        {
            nn.Module<Tensor, Tensor>[] functions =
                [.. modules.Skip(i + 1).TakeWhile(module => module is not Linear).Cast<nn.Module<Tensor, Tensor>>()];
            if (modules[i] is Linear linear)
            {
                layers.Add(new DenseLayer(linear, functions, value));
                value = layers[^1].Output;
                i += 1 + functions.Length;
            }
            else
            {
                value = ((nn.Module<Tensor, Tensor>)modules[i++]).call(value);
            }
        }

        return new DenseLayers([.. layers.SkipWhile(layer => !layer.Trains).Reverse()], value);
    }

    /// <summary>
    /// For stacked δ, which it overwrites, gives each layer's matrices with a row for each. Side by side, all those rows have the
    /// inner products of the gradients.
    /// </summary>
    public void Compact(Tensor cotangents, Action<Tensor[]> take) =>
        Descend(cotangents, (layer, delta) => take(layer.Compact(delta)));

    /// <summary>The squared norm of the gradient for one δ, which it overwrites.</summary>
    public double SquaredNorm(Tensor cotangent)
    {
        double sum = 0;
        Descend(cotangent, (layer, delta) => sum += layer.SquaredNorm(delta));
        return sum;
    }

    /// <summary>
    /// For one δ, which it overwrites, each training layer's features and Δ at some rows. A row's gradient has the inner
    /// products of their outer product.
    /// </summary>
    public (Tensor Features, Tensor Delta)[] Factors(Tensor cotangent, Tensor rows)
    {
        List<(Tensor, Tensor)> factors = [];
        Descend(cotangent, (layer, delta) =>
            factors.Add((layer.Features.t().index_select(0, rows), delta.index_select(0, rows))));
        return [.. factors];
    }

    /// <summary>Ends the statistics, and frees their memory.</summary>
    public void Release() => Array.ForEach(layers, layer => layer.Release(keepsOutput: layer == layers[0]));

    /// <summary>Counting the parameters rules out a layer that is used twice, and two that are tied.</summary>
    private static bool HasClosedForm(nn.Module[] modules, Parameter[] shared) =>
        shared.Length > 0 &&
        modules.All(module => module is Linear || Layers.IsElementwise(module)) &&
        !modules.Cast<nn.Module<Tensor, Tensor>>().Any(Hooks.AnyOn) &&
        modules.OfType<Linear>().SelectMany(linear => new[] { linear.weight, linear.bias })
            .Count(parameter => parameter is { requires_grad: true }) == shared.Length;

    private void Descend(Tensor gradient, Action<DenseLayer, Tensor> visitTraining)
    {
        using var noGradients = no_grad();
        foreach (DenseLayer layer in layers)
        {
            using Tensor delta = layer.ThroughFunctions(gradient);
            if (layer.Trains)
            {
                visitTraining(layer, delta);
            }

            if (layer != layers[^1])
            {
                gradient = layer.ToInput(delta);
            }
        }
    }
}
