using Ntkmtl.Binding;
using Ntkmtl.Losses;
using Ntkmtl.Numerics;

namespace Ntkmtl.Analysis;

/// <summary>
/// The model with its kernel held fixed, where a step of gradient descent is f ← f − η·K·∂L/∂f. It keeps the outputs and
/// targets on the host, so it outlives the batch.
/// </summary>
internal sealed class LinearisedModel
{
    private readonly (HeadBinding Binding, string[] Tasks, HostCopy Output, HostCopy Target)[] heads;

    private LinearisedModel(OutputGraph graph) => heads = Array.ConvertAll(graph.Heads, entry => (
        entry.Head with { Target = null, Method = null },
        entry.Head.TaskNames(entry.Output.shape),
        new HostCopy(SwapTasksAndRows(entry.Head, entry.Output)),
        new HostCopy(graph.Batch.TargetOf(entry.Head).Labels)));

    /// <summary>Gives the model later on, or says then why the batch allows no prediction.</summary>
    public static Func<LinearisedModel> Capture(OutputGraph graph, NtkOptions options)
    {
        string? obstacle = Obstacle(graph, options);
        LinearisedModel? model = obstacle is null ? new LinearisedModel(graph) : null;
        return () => model ?? throw new InvalidOperationException(obstacle);
    }

    /// <summary>Each task's loss before the first step and after every one.</summary>
    public double[][] Descend(Tensor kernel, double learningRate, int steps, double[]? weights)
    {
        weights ??= [.. heads.SelectMany(head => head.Tasks.Select(_ => head.Binding.Options.Preference))];
        HeadBinding[] bound =
            Array.ConvertAll(heads, head => head.Binding with { Target = head.Target.Restore(head.Target.Values.Like(kernel)) });
        Tensor outputs = heads.SelectMany(head => head.Output.Values).ToArray().Like(kernel);
        double[][] curves = Array.ConvertAll(weights, _ => new double[steps + 1]);
        for (int step = 0; step <= steps; step++)
        {
            using var scope = NewDisposeScope();
            Tensor leaf = outputs.clone().requires_grad_(), losses = Losses(bound, leaf, checkLabels: step == 0);
            foreach (var (task, loss) in losses.ToDoubles().Index())
            {
                curves[task][step] = loss;
            }

            if (Backprop.Gradients(
                [losses], [weights.Like(losses)], [leaf], Backprop.Graph.Free, "the losses")[0] is { } gradient)
            {
                outputs.sub_(kernel.mv(gradient) * learningRate);
            }
        }

        return curves;
    }

    private static string? Obstacle(OutputGraph graph, NtkOptions options)
    {
        BoundBatch batch = graph.Batch;
        bool hasOtherLosses = batch.Heads.Any(head => head.Objective is not null || head.Options.OutputOnly);
        if (hasOtherLosses || batch.Arguments.Count > 0 || graph.HasSeveralTensorsPerHead)
        {
            return "Predicting the losses needs every task to be one output and one target, with no objective or further tensor.";
        }

        if (graph.Heads.Any(entry => entry.Head.Target is null))
        {
            return "Predicting the losses needs targets. Pass them to Bind.";
        }

        bool isSample = graph.Tasks.Any(task => task.Count(options) < task.Values.numel());
        return isSample
            ? "Predicting the losses needs every output, not a sample. Use fewer rows instead of OutputsPerTask."
            : null;
    }

    /// <summary>The kernel goes by task first, but a head with a task per column goes by row first.</summary>
    private static Tensor SwapTasksAndRows(HeadBinding head, Tensor output) =>
        head.Options.TaskPerColumn ? output.transpose(0, 1) : output;

    private Tensor Losses(HeadBinding[] bound, Tensor outputs, bool checkLabels)
    {
        Tensor[] runs = outputs.split(Array.ConvertAll(heads, head => (long)head.Output.Values.Length));
        return cat([.. heads.Select((head, i) =>
        {
            HeadBinding binding = bound[i];
            var target = new HeadTarget(binding.Options, binding.Name, binding.Target!)
            {
                Element = binding.Element,
                FeatureDimension = () => Layers.FeatureDimension(binding.Module),
            };
            TaskLosses losses = HeadLoss.Evaluate(target, head.Tasks, [SwapTasksAndRows(binding, head.Output.Restore(runs[i]))]);
            if (checkLabels && Array.FindIndex(losses.Invalid?.ToDoubles() ?? [], count => count > 0) is var bad and >= 0)
            {
                throw new ArgumentException($"Task '{head.Tasks[bad]}': {losses.DescribeInvalid!(bad)}.");
            }

            return losses.Totals.AsFloat64();
        })]);
    }

    private sealed class HostCopy(Tensor original)
    {
        private readonly long[] shape = original.shape;
        private readonly ScalarType type = original.dtype;
        private readonly Device device = original.device;

        public double[] Values { get; } = original.ToDoubles();

        /// <summary>Gives flat values the original's shape, type and device, which a user's own loss may rely on.</summary>
        public Tensor Restore(Tensor flat) => flat.view(shape).to(type, device);
    }
}
