using Ntkmtl.Binding;
using Ntkmtl.CompilerServices;
using Ntkmtl.Losses;
using Ntkmtl.Numerics;

namespace Ntkmtl.Differentiation;

/// <summary>The forward pass of heads of one shape and loss, with their first linear layers as one product.</summary>
/// <param name="Modules">The first layers.</param>
/// <param name="Input">The representation, without its graph.</param>
/// <param name="Weight">The stacked weights, [columns × outputs, width], in the representation's precision.</param>
/// <param name="Output">The product, as a leaf of shape [rows, columns, outputs].</param>
/// <param name="Tops">What the heads compute from it.</param>
/// <param name="Losses">The losses.</param>
/// <param name="Temporaries">Every tensor that the pass made.</param>
internal sealed record FusedLinear(
    Linear[] Modules,
    Tensor Input,
    Tensor Weight,
    Tensor Output,
    TowerTops Tops,
    TaskLosses Losses,
    IReadOnlyList<IDisposable> Temporaries)
{
    /// <summary>Whether a first layer fits the representation. Where it does not, calling it gives the error.</summary>
    public static bool Fits(Linear first, Tensor representation)
    {
        bool isAutocast =
            AutocastSwitch.IsOn && (first.weight.dtype, representation.dtype) is (ScalarType.Float32, ScalarType.BFloat16);
        return representation.ndim == 2
            && representation.size(1) == first.weight.size(1)
            && (representation.dtype == first.weight.dtype || isAutocast);
    }

    /// <summary>Heads with equal keys can be fused.</summary>
    public static object Key(HeadBinding head, Tower tower, HeadTarget target)
    {
        HeadOptions options = head.Options;
        if (options.TaskPerColumn)
        {
            return (head.Declaration, head.Element);
        }

        var layers = (head.Source, tower.First.weight.size(0), tower.First.bias is null, tower.DescribeRest());
        var labels = (target.Labels.dtype, target.Labels.ndim, target.Labels.numel(), options.IgnoreLabel);
        var weights = (options.ClassWeights, options.PositiveWeights, options.RowWeightsFrom);
        return (layers, labels, weights, options.Loss, options.LabelSmoothing, options.Gamma);
    }

    public static FusedLinear Run(Tower[] towers, HeadTarget[] targets, int columns, Tensor representation)
    {
        using var scope = NewDisposeScope();
        using var ownPrecision = AutocastSwitch.During(false);
        Linear[] modules = Array.ConvertAll(towers, tower => tower.First);
        Tensor z = representation.detach();
        HeadTarget first = targets[0].CheckedBeside(z);
        Tensor weight, output, labels;
        using (no_grad())
        {
            weight = Join([.. modules.Select(module => module.weight)]).As(z.dtype);
            Tensor? bias = modules[0].bias is null ? null : Join([.. modules.Select(module => module.bias!)]).As(z.dtype);

            // Only towers are wide enough to repay the memory that a large product borrows.
            output = towers[0].Rest is [] ? nn.functional.linear(z, weight, bias) : LargeProducts.Linear(z, weight, bias);
            output = output.view(z.size(0), columns, weight.size(0) / columns);
            labels = StackLabels(targets, z, output.shape, towers[0].Outputs);
        }

        output.requires_grad = true;
        var tops = new TowerTops(towers, output);
        TaskLosses losses = BuiltInLoss.Evaluate(first, tops.Output, labels);
        IReadOnlyList<IDisposable> made = scope.DisposablesView;
        scope.MoveToOuter(made);
        return new FusedLinear(modules, z, weight, output, tops, losses, made);
    }

    private static Tensor Join(Tensor[] tensors) => tensors.Length == 1 ? tensors[0].detach() : cat(tensors);

    private static Tensor StackLabels(HeadTarget[] targets, Tensor z, long[] fusedShape, long outputsPerHead)
    {
        long[] shapeOfEach = [];
        long[] shapeOfOutput = [z.size(0), outputsPerHead];
        foreach (HeadTarget target in targets)
        {
            target.RequireDeviceOf(z);
            shapeOfEach = LabelLayout.Of(target, shapeOfOutput).TargetShape;
        }

        if (targets[0].Options.TaskPerColumn)
        {
            return targets[0].Labels.reshape(fusedShape);
        }

        Tensor stacked = stack(Array.ConvertAll(targets, target => target.Labels), 1);
        bool hasItsShape = targets[0].Labels.ndim == shapeOfEach.Length;
        return hasItsShape ? stacked : stacked.reshape([z.size(0), targets.Length, .. shapeOfEach[1..]]);
    }
}
