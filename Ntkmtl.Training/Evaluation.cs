using Ntkmtl.Training.Metrics;
using TorchSharp;
using static TorchSharp.torch;

namespace Ntkmtl.Training;

/// <summary>Measures a model on a split.</summary>
internal static class Evaluation
{
    /// <summary>The metrics of each of the model's tasks. NaN stands for one that the split's labels leave undefined.</summary>
    public static double[][] Run(
        SupervisedProblem problem, ITaskModel model, IReadOnlyList<int> tasks, Split split, int batchSize, RunContext context)
    {
        IMetricAccumulator[] accumulators = [.. tasks.Select(problem.Measure)];
        using var noGradients = no_grad();
        model.Module.eval();
        var batches = BatchOrder.InOrder(problem.Count(split), batchSize);
        Batch Load(int index) => problem.Load(split, batches[index].Span, augmentation: null);
        foreach (Batch loaded in BatchFeed.Run(0, batches.Count, Load, problem.LoadsAhead))
        {
            context.Cancellation.ThrowIfCancellationRequested();
            Batch batch = loaded.For(tasks, context.Device);
            IReadOnlyList<Tensor> outputs = model.Predict(batch.Inputs);
            for (int i = 0; i < accumulators.Length; i++)
            {
                if (!double.IsFinite(outputs[i].sum(ScalarType.Float64).ToDouble()))
                {
                    throw new ArithmeticException($"Task '{problem.Tasks[tasks[i]].Name}': the model's output is not finite.");
                }

                accumulators[i].Add(outputs[i], batch.Targets[i]);
            }
        }

        return [.. accumulators.Select(accumulator => accumulator.Values())];
    }
}
