using Ntkmtl.Binding;
using Ntkmtl.CompilerServices;
using Ntkmtl.Losses;

namespace Ntkmtl.Differentiation;

/// <summary>The forward pass of linear heads of one width and loss, as one product.</summary>
/// <param name="Modules">The heads.</param>
/// <param name="Input">The representation, without its graph.</param>
/// <param name="Weight">The stacked weights, [columns × outputs, width].</param>
/// <param name="Output">A leaf of shape [rows, columns, outputs], from which the losses are computed.</param>
/// <param name="Losses">The losses.</param>
/// <param name="Temporaries">Every tensor that the pass made.</param>
internal sealed record FusedLinear(
    Linear[] Modules, Tensor Input, Tensor Weight, Tensor Output, TaskLosses Losses, IReadOnlyList<IDisposable> Temporaries)
{
    /// <summary>A hook or a loss method could do anything, so those heads go through autograd.</summary>
    public static bool Applies(HeadBinding head, Tensor representation) =>
        head is { Linear: { } linear, Options.HasLossMethod: false }
        && !Hooks.AnyOn(linear)
        && representation.ndim == 2
        && representation.size(1) == linear.weight.size(1)
        && representation.dtype == linear.weight.dtype;

    /// <summary>Heads with equal keys can be fused.</summary>
    public static object Key(HeadBinding head, HeadTarget target)
    {
        HeadOptions options = head.Options;
        if (options.TaskPerColumn)
        {
            return (head.Declaration, head.Element);
        }

        var layer = (head.Source, head.Linear!.weight.size(0), head.Linear.bias is null);
        var labels = (target.Labels.dtype, target.Labels.ndim, target.Labels.numel(), options.IgnoreLabel);
        var weights = (options.ClassWeights, options.PositiveWeights, options.RowWeights);
        return (layer, labels, weights, options.Loss, options.LabelSmoothing, options.Gamma);
    }

    public static FusedLinear Run(Linear[] modules, HeadTarget[] targets, int columns, Tensor representation)
    {
        using var scope = NewDisposeScope();
        Tensor z = representation.detach();
        HeadTarget first = targets[0].CheckedBeside(z);
        Tensor weight, output, labels;
        using (no_grad())
        {
            weight = Join([.. modules.Select(module => module.weight)]);
            Tensor? bias = modules[0].bias is null ? null : Join([.. modules.Select(module => module.bias!)]);
            output = nn.functional.linear(z, weight, bias).view(z.size(0), columns, weight.size(0) / columns);
            labels = StackLabels(targets, z, output.shape, modules[0].weight.size(0));
        }

        output = output.detach().requires_grad_();
        TaskLosses losses = BuiltInLoss.Evaluate(first, output, labels);
        IReadOnlyList<IDisposable> made = scope.DisposablesView;
        scope.MoveToOuter(made);
        return new FusedLinear(modules, z, weight, output, losses, made);
    }

    private static Tensor Join(Tensor[] tensors) => tensors.Length == 1 ? tensors[0].detach() : cat(tensors);

    private static Tensor StackLabels(HeadTarget[] targets, Tensor z, long[] fusedShape, long outputsPerHead)
    {
        long[] shapeOfEach = [];
        foreach (HeadTarget target in targets)
        {
            target.RequireDeviceOf(z);
            shapeOfEach = LabelLayout.Of(target, [z.size(0), outputsPerHead]).TargetShape;
        }

        if (targets[0].Options.TaskPerColumn)
        {
            return targets[0].Labels.reshape(fusedShape);
        }

        return stack(targets.Select(target => target.Labels), 1).reshape([z.size(0), targets.Length, .. shapeOfEach[1..]]);
    }
}
