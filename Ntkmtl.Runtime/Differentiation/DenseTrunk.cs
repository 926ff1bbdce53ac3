namespace Ntkmtl.Differentiation;

/// <summary>
/// The closed form for a trunk of linear layers and elementwise functions. It sends many tasks' δ down in one product per
/// layer, and need not form their gradients to compare them: a layer's is AᵀΔ, for its input A and the gradient Δ at its
/// output, and with Aᵀ = QR the smaller RΔ has the same inner products.
/// </summary>
internal sealed class DenseTrunk
{
    /// <summary>Tasks go down together until their Δ holds this many elements, which keeps it in the cache.</summary>
    private const long BatchElements = 1 << 18;

    /// <summary>From the top down to the lowest layer that trains.</summary>
    private readonly Layer[] layers;

    private DenseTrunk(Layer[] layers, Tensor output)
    {
        this.layers = layers;
        Output = output;
    }

    /// <summary>The representation, with no autograd graph behind it.</summary>
    public Tensor Output { get; }

    public int BatchSize => (int)Math.Max(1, BatchElements / Math.Max(1, layers.Max(layer => layer.Elements)));

    /// <summary>Runs the trunk, or returns null if it is not of this kind.</summary>
    public static DenseTrunk? TryRun(nn.Module trunk, Tensor input, Parameter[] shared)
    {
        nn.Module[] modules = [.. RowIndependence.Layers(trunk)];
        bool applies = input is { ndim: 2, dtype: ScalarType.Float32 or ScalarType.Float64, is_sparse: false } && shared.Length > 0 &&
            modules.All(module => (module is Linear || RowIndependence.IsElementwise(module)) && !Hooks.AnyOn((nn.Module<Tensor, Tensor>)module)) &&
            modules.OfType<Linear>().Sum(linear => (linear.weight.requires_grad ? 1 : 0) + (linear.bias?.requires_grad == true ? 1 : 0)) == shared.Length;
        if (!applies)
        {
            return null;
        }

        List<Layer> layers = [];
        Tensor value = input;
        foreach (nn.Module<Tensor, Tensor> module in modules.Cast<nn.Module<Tensor, Tensor>>())
        {
            if (module is Linear linear)
            {
                layers.Add(new Layer(linear, value.detach()));
                value = layers[^1].Output;
            }
            else
            {
                value = layers.Count == 0 ? module.call(value) : layers[^1].Apply(module);
            }
        }

        return new DenseTrunk([.. layers.SkipWhile(layer => !layer.Trains).Reverse()], value.detach());
    }

    /// <summary>The gradient of each of the given parameters, from one δ.</summary>
    public Tensor?[] Gradient(Tensor cotangent, Parameter[] shared)
    {
        Dictionary<Parameter, Tensor> gradients = new(ReferenceEqualityComparer.Instance);
        Descend(cotangent.clone(), (layer, delta) => layer.AddGradients(delta, gradients));
        return Array.ConvertAll(shared, parameter => gradients[parameter]);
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
        private readonly Tensor input, preActivation;

        public Layer(Linear linear, Tensor input)
        {
            using var noGradients = no_grad();
            Linear = linear;
            this.input = input;
            Output = preActivation = linear.call(input);
        }

        public Linear Linear { get; }

        public Tensor Output { get; private set; }

        public long Elements => preActivation.numel();

        public bool Trains => Linear.weight.requires_grad || TrainsBias;

        /// <summary>The derivative of the functions, or null for none.</summary>
        public Tensor? Slope => field ??= ReferenceEquals(Output, preActivation) ? null
            : Backprop.Gradients([Output], [ones_like(Output)], [preActivation], Backprop.Graph.Free, "the trunk")[0]!.KeptWith(input);

        /// <summary>Aᵀ, with a row of ones for the bias; or its R where that is much smaller.</summary>
        public Tensor Features => field ??= FindFeatures().KeptWith(input);

        private bool TrainsBias => Linear.bias?.requires_grad == true;

        public Tensor Apply(nn.Module<Tensor, Tensor> function)
        {
            // The copy lets a function work in place.
            return Output = function.call(ReferenceEquals(Output, preActivation) ? preActivation.requires_grad_().clone() : Output);
        }

        public void AddGradients(Tensor delta, Dictionary<Parameter, Tensor> gradients)
        {
            if (Linear.weight.requires_grad)
            {
                gradients[Linear.weight] = delta.t().mm(input);
            }

            if (TrainsBias)
            {
                gradients[Linear.bias!] = delta.sum([0]);
            }
        }

        private Tensor FindFeatures()
        {
            Tensor features = nn.functional.pad(Linear.weight.requires_grad ? input : input.narrow(1, 0, 0), [0, TrainsBias ? 1 : 0], value: 1).t();
            return features.size(0) >= 1.5 * features.size(1) ? linalg.qr(features, linalg.QRMode.R).R : features.contiguous();
        }
    }
}
