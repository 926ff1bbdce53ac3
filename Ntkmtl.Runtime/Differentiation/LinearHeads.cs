using Ntkmtl.Binding;
using Ntkmtl.Losses;
using Ntkmtl.Sharding;

namespace Ntkmtl.Differentiation;

/// <summary>
/// The closed form, for linear heads of one width and loss fused into one product. With r the gradient at a head's output
/// and W its weight, δ = r·W, so no δ is formed until a weighted sum of them is needed.
/// </summary>
internal sealed class LinearHeads : HeadGroup
{
    private readonly Linear[] modules;
    private readonly Tensor representation;
    private readonly Tensor output;
    private Tensor? residuals;
    private (double[] Weights, Part Part, Tensor Value)? latest;

    private LinearHeads(int[] tasks, int source, TaskLosses losses, Linear[] modules, Tensor representation,
        Tensor weight, Tensor output)
        : base(tasks, source, losses)
    {
        this.modules = modules;
        this.representation = representation;
        this.output = output;
        Weight = weight;
    }

    public override Parameter[] AutogradParameters => [];

    public override IEnumerable<Parameter> Parameters =>
        modules.SelectMany(module => new[] { module.weight, module.bias }).OfType<Parameter>().Where(each => each.requires_grad);

    /// <summary>The stacked weights, [columns × outputs, width].</summary>
    public Tensor Weight { get; }

    /// <summary>r as [rows, columns, outputs].</summary>
    public Tensor Residuals => residuals ??= FindResiduals();

    private IReadOnlyList<IDisposable> Temporaries { get; init; } = [];

    private long Outputs => output.size(2);

    /// <summary>A hook or a loss method could do anything, so those heads go through autograd.</summary>
    public static bool Applies(HeadBinding head, Tensor representation) =>
        head is { Linear: { } linear, Options.LossMethod: null } && !Hooks.AnyOn(linear) && representation.ndim == 2 &&
        representation.size(1) == linear.weight.size(1) && representation.dtype == linear.weight.dtype;

    /// <summary>Heads with equal keys can be fused.</summary>
    public static object FusionKey(HeadBinding head) => head.Options.TaskPerColumn ? head.Member : (
        head.Source, head.Linear!.weight.size(0), head.Linear.bias is null, head.RequiredTarget.dtype, head.RequiredTarget.ndim,
        head.Options.Loss, head.Options.LabelSmoothing, head.Options.ClassWeights);

    public static LinearHeads Run(HeadBinding[] heads, int[] tasks, Tensor representation)
    {
        using var scope = NewDisposeScope();
        HeadBinding first = heads[0];
        Linear[] modules = Array.ConvertAll(heads, head => head.Linear!);
        Tensor z = representation.detach(), weight, output, target;
        long rows = z.size(0);
        using (no_grad())
        {
            long[] outputShape = [rows, modules[0].weight.size(0)], targetShape = [];
            foreach (HeadBinding head in heads)
            {
                targetShape = BuiltInLoss.TargetShape(head.Options, head.Name, outputShape, HeadLoss.Target(head, z).shape);
            }

            weight = Join([.. modules.Select(module => module.weight)]);
            Tensor? bias = modules[0].bias is null ? null : Join([.. modules.Select(module => module.bias!)]);
            output = nn.functional.linear(z, weight, bias).view(rows, tasks.Length, weight.size(0) / tasks.Length);
            target = first.Options.TaskPerColumn
                ? first.RequiredTarget.reshape(output.shape)
                : stack(heads.Select(head => head.RequiredTarget), 1).reshape([rows, tasks.Length, .. targetShape[1..]]);
        }

        output = output.detach().requires_grad_();
        TaskLosses losses = BuiltInLoss.Evaluate(first.Options, first.Name, output, target);
        IReadOnlyList<IDisposable> made = scope.DisposablesView;
        scope.MoveToOuter(made);
        return new LinearHeads(tasks, first.Source, losses, modules, z, weight, output) { Temporaries = made };
    }

    // A built-in loss that is finite has a finite gradient.
    public override bool HasNonFiniteGradient(int column) => false;

    public override void Release()
    {
        foreach (IDisposable? tensor in Temporaries.Append(residuals).Append(latest?.Value))
        {
            tensor?.Dispose();
        }
    }

    public override Tensor AddCotangent(Tensor? sum, double[] weights, Part part) =>
        sum?.addmm_(Weighted(weights, part), Weight) ?? Weighted(weights, part).mm(Weight);

    public override Tensor Cotangent(int column, Part part) =>
        Losses.Locate(part).Restrict(Residuals.select(1, column)).mm(Weight.narrow(0, column * Outputs, Outputs));

    public override Tensor PartKernels(int parts) => Diagonals(SquaredNorms(Residuals), parts);

    public override Tensor KernelNorms(RowKernel kernel)
    {
        Tensor r = Residuals.to(kernel.Features.dtype);
        Tensor throughFeatures = kernel.ThroughFeatures(r.flatten(1)).view(-1, Tasks.Length, Outputs);
        return SquaredNorms(throughFeatures).sum([0]) + kernel.ThroughDiagonal(SquaredNorms(r));
    }

    public override void AddHeadGradients(double[] weights, Part part, GradientLedger ledger)
    {
        Tensor weighted = Weighted(weights, part);
        AddStacked(ledger, weights, weighted.t().mm(representation), module => module.weight);
        if (modules[0].bias is not null)
        {
            AddStacked(ledger, weights, weighted.sum([0]), module => module.bias!);
        }
    }

    /// <summary>Records each task's gradient on its head of δ·<paramref name="direction"/>, times a factor.</summary>
    /// <param name="direction">A constant of the representation's shape.</param>
    /// <param name="factor">From the task, that gradient's norm and the norm of the task's own gradient there.</param>
    /// <param name="ledger">Where to record it.</param>
    /// <param name="ranks">The norms are those of the sums over these.</param>
    public void AddAlignment(Tensor direction, Func<int, double, double, double> factor, GradientLedger ledger, Ranks? ranks)
    {
        // δ·D = Σ r ⊙ (D·Wᵀ) depends on W directly, and through r, whose derivative is the loss's curvature.
        Tensor live = AtOutput(Losses.Totals, null, Backprop.Graph.Extend), r = Residuals.flatten(1);
        Tensor curved = AtOutput(live, direction.mm(Weight.t()).view(output.shape), Backprop.Graph.Keep).flatten(1);
        Tensor onWeight = r.t().mm(direction) + curved.t().mm(representation), onBias = curved.sum([0]);
        Tensor[] whole = [onWeight, onBias, r.t().mm(representation), r.sum([0])];
        whole = ranks?.Sum(whole) ?? whole;
        double[] norms = TrainableNorms(whole[0], whole[1]), own = TrainableNorms(whole[2], whole[3]);
        double[] factors = [.. Tasks.Select((task, column) => factor(task, norms[column], own[column]))];
        Tensor scale = factors.Like(output).repeat_interleave(Outputs);
        AddStacked(ledger, factors, onWeight * scale.unsqueeze(1), module => module.weight);
        if (modules[0].bias is not null)
        {
            AddStacked(ledger, factors, onBias * scale, module => module.bias!);
        }
    }

    private static Tensor Join(Tensor[] tensors) => tensors.Length == 1 ? tensors[0].detach() : cat(tensors);

    private Tensor FindResiduals()
    {
        using var scope = NewDisposeScope();
        return AtOutput(Losses.Totals, null, Backprop.Graph.Keep).contiguous().KeptWith(output);
    }

    private Tensor AtOutput(Tensor of, Tensor? cotangent, Backprop.Graph graph) =>
        Backprop.Gradients(of.requires_grad ? [of] : [], [cotangent ?? ones_like(of)], [output], graph, "the linear heads")[0]
            ?? zeros_like(output);

    /// <summary>Each column's norm of stacked gradients, over the parameters that train.</summary>
    private double[] TrainableNorms(Tensor onWeight, Tensor onBias)
    {
        double[] Squares(Tensor stacked) => Kernels.SquaredRowNorms(stacked.reshape(Tasks.Length, -1)).ToDoubles();
        double[] weights = Squares(onWeight), biases = Squares(onBias);
        return [.. Tasks.Select((_, column) => modules[modules.Length == 1 ? 0 : column]).Select((module, column) => Math.Sqrt(
            (module.weight.requires_grad ? weights[column] : 0) +
            (module.bias is { requires_grad: true } ? biases[column] : 0)))];
    }

    /// <summary>‖v·W‖² in float64, from vectors v of shape [any, columns, outputs] to [any, columns].</summary>
    private Tensor SquaredNorms(Tensor vectors)
    {
        if (Outputs == 1)
        {
            return vectors.to(ScalarType.Float64, copy: true).squeeze_(2).pow_(2).mul_(Kernels.SquaredRowNorms(Weight));
        }

        // Through the small matrix W·Wᵀ, unless the head is so wide that v·W itself is cheaper.
        Tensor v = vectors.transpose(0, 1).AsFloat64(), w = Weight.AsFloat64().view(Tasks.Length, Outputs, -1);
        long count = v.size(1), width = w.size(2);
        bool narrow = Outputs * (width + count) < count * width;
        Tensor terms = narrow ? v.bmm(w.bmm(w.transpose(1, 2))) * v : v.bmm(w).square();
        return terms.sum([2]).clamp_min(0).t();
    }

    /// <summary>r with each column's weight, as a matrix. Heads and trunk often ask for the same one.</summary>
    private Tensor Weighted(double[] weights, Part part)
    {
        if (latest is not { } known || known.Part != part || !known.Weights.AsSpan().SequenceEqual(weights))
        {
            using var scope = NewDisposeScope();
            Tensor scaled = (Losses.Locate(part).Restrict(Residuals) * weights.Like(output).unsqueeze(1)).flatten(1);
            latest = known = (weights, part, scaled.KeptWith(output));
        }

        return known.Value;
    }

    private void AddStacked(GradientLedger ledger, double[] weights, Tensor stacked, Func<Linear, Parameter> parameter)
    {
        long size = stacked.size(0) / modules.Length;
        ledger.AddStacked(stacked, Enumerable.Range(0, modules.Length)
            .Where(i => (modules.Length == 1 || weights[i] != 0) && parameter(modules[i]).requires_grad)
            .Select(i => (parameter(modules[i]), stacked.narrow(0, i * size, size))));
    }
}
