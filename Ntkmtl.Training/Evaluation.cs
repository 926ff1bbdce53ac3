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
        foreach (var (task, output, target) in Answers(problem, model, tasks, split, batchSize, context))
        {
            accumulators[task].Add(output, target);
        }

        return [.. accumulators.Select(accumulator => accumulator.Values())];
    }

    /// <summary>More about each task's test, or null where no task has more.</summary>
    public static FurtherMetrics?[]? Further(
        SupervisedProblem problem, ITaskModel model, IReadOnlyList<int> tasks, int batchSize, RunContext context)
    {
        IFurtherAccumulator?[] accumulators = [.. tasks.Select(problem.MeasureFurther)];
        if (accumulators.All(accumulator => accumulator is null))
        {
            return null;
        }

        foreach (var (task, output, target) in Answers(problem, model, tasks, Split.Test, batchSize, context))
        {
            accumulators[task]?.Add(output, target);
        }

        return [.. accumulators.Select(accumulator => accumulator?.Further())];
    }

    /// <exception cref="ArithmeticException">The output is not finite.</exception>
    public static void RequireFinite(Tensor output, string task)
    {
        if (!double.IsFinite(output.sum(ScalarType.Float64).ToDouble()))
        {
            throw new ArithmeticException($"Task '{task}': the model's output is not finite.");
        }
    }

    /// <summary>Each batch's output and target for each of the model's tasks. They live until the next batch.</summary>
    public static IEnumerable<(int Task, Tensor Output, Tensor Target)> Answers(
        SupervisedProblem problem, ITaskModel model, IReadOnlyList<int> tasks, Split split, int batchSize, RunContext context)
    {
        using var noGradients = no_grad();
        model.Module.eval();
        model = split == Split.Test ? problem.ForTest(model) : model;
        var batches = BatchOrder.InOrder(problem.Count(split), batchSize);
        Batch Load(int index) => problem.Load(split, batches[index].Span, augmentation: null);
        foreach (Batch loaded in BatchFeed.Run(0, batches.Count, Load, problem.LoadsAhead))
        {
            context.Cancellation.ThrowIfCancellationRequested();
            Batch batch = loaded.For(tasks, context.Device);
            IReadOnlyList<Tensor> outputs = model.Predict(batch.Inputs);
            for (int i = 0; i < tasks.Count; i++)
            {
                RequireFinite(outputs[i], problem.Tasks[tasks[i]].Name);
                yield return (i, outputs[i], batch.Targets[i]);
            }
        }
    }
}
