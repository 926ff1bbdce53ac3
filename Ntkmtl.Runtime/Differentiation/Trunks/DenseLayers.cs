using Ntkmtl.Binding;
using Ntkmtl.Numerics;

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
    private readonly Layer[] layers;

    private DenseLayers(Layer[] layers, Tensor output)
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

        List<Layer> layers = [];
        Tensor value = input;
        for (int i = 0; i < modules.Length;)
        {
            nn.Module<Tensor, Tensor>[] functions =
                [.. modules.Skip(i + 1).TakeWhile(module => module is not Linear).Cast<nn.Module<Tensor, Tensor>>()];
            if (modules[i] is Linear linear)
            {
                layers.Add(new Layer(linear, functions, value));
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
    /// For stacked δ, which it overwrites, a matrix per layer with a row for each. Side by side, those rows have the inner
    /// products of the gradients.
    /// </summary>
    public Tensor[] Compact(Tensor cotangents)
    {
        List<Tensor> blocks = [];
        Descend(cotangents, (layer, delta) => blocks.AddRange(layer.Trains ? [layer.Features.matmul(delta).flatten(1)] : []));
        return [.. blocks];
    }

    /// <summary>
    /// For one δ, which it overwrites, each training layer's features and Δ at some rows. A row's gradient has the inner
    /// products of their outer product.
    /// </summary>
    public (Tensor Features, Tensor Delta)[] Factors(Tensor cotangent, Tensor rows)
    {
        List<(Tensor, Tensor)> factors = [];
        Descend(cotangent, (layer, delta) =>
            factors.AddRange(layer.Trains ? [(layer.Features.t().index_select(0, rows), delta.index_select(0, rows))] : []));
        return [.. factors];
    }

    /// <summary>Counting the parameters rules out a layer that is used twice, and two that are tied.</summary>
    private static bool HasClosedForm(nn.Module[] modules, Parameter[] shared) =>
        shared.Length > 0 &&
        modules.All(module => module is Linear || Layers.IsElementwise(module)) &&
        !modules.Cast<nn.Module<Tensor, Tensor>>().Any(Hooks.AnyOn) &&
        modules.OfType<Linear>().SelectMany(linear => new[] { linear.weight, linear.bias })
            .Count(parameter => parameter is { requires_grad: true }) == shared.Length;

    private void Descend(Tensor delta, Action<Layer, Tensor> visit)
    {
        using var noGradients = no_grad();
        foreach (Layer layer in layers)
        {
            visit(layer, layer.Slope is { } slope ? delta.mul_(slope) : delta);
            using Tensor above = delta;
            if (layer != layers[^1])
            {
                delta = above.matmul(layer.Linear.weight);
            }
        }
    }

    /// <summary>A linear layer and the elementwise functions after it.</summary>
    private sealed class Layer
    {
        private readonly Tensor input;

        public Layer(Linear linear, nn.Module<Tensor, Tensor>[] functions, Tensor input)
        {
            Linear = linear;
            this.input = input.detach();
            using var scope = NewDisposeScope();
            Tensor start = linear.call(input);

            // The copy lets a function work in place.
            Tensor end = functions.Aggregate(start.clone(), (value, function) => function.call(value));
            if (functions.Length > 0 && start.requires_grad)
            {
                Slope = Backprop.Gradients([end], [ones_like(end)], [start], Backprop.Graph.Keep, "the trunk")[0]!;
                scope.MoveToOuter(Slope);
            }

            Output = end.MoveToOuterDisposeScope();
        }

        public Linear Linear { get; }

        public Tensor Output { get; }

        /// <summary>The derivative of the functions, or null for none.</summary>
        public Tensor? Slope { get; }

        public bool Trains => Linear.weight.requires_grad || TrainsBias;

        /// <summary>Aᵀ, with a row of ones for the bias; or its R where that is much smaller.</summary>
        public Tensor Features => field ??= FindFeatures();

        private bool TrainsBias => Linear.bias?.requires_grad == true;

        private Tensor FindFeatures()
        {
            using var scope = NewDisposeScope();
            Tensor inputs = Linear.weight.requires_grad ? input : input.narrow(1, 0, 0);
            Tensor features = nn.functional.pad(inputs, [0, TrainsBias ? 1 : 0], value: 1).t();
            bool tall = features.size(0) >= 1.5 * features.size(1);
            return (tall ? linalg.qr(features, linalg.QRMode.R).R : features.contiguous()).KeptWith(Output);
        }
    }
}
