using Ntkmtl.Solvers;

namespace Ntkmtl.Methods;

/// <summary>The option with which the user gives a number for each task.</summary>
internal static class GivenWeights
{
    public const string Option = "weights";

    /// <summary>A copy, so that the caller cannot change the method later.</summary>
    public static IReadOnlyList<double>? Checked(IReadOnlyList<double>? weights, Func<double, string, double> require)
    {
        if (weights is not null && weights.All(weight => weight == 0))
        {
            throw new ArgumentException($"Option '{Option}' must have a number above 0.");
        }

        return weights?.Select(weight => require(weight, Option)).ToArray().AsReadOnly();
    }

    /// <summary>Those of the tasks that have labels, or <paramref name="unset"/> for each.</summary>
    public static double[] ToLabelledTasks(TaskStep step, IReadOnlyList<double>? weights, double unset)
    {
        if (weights is null)
        {
            return Vectors.Filled(step.Tasks.Count, unset);
        }

        if (weights.Count != step.TaskCount)
        {
            throw new ArgumentException(
                $"Option '{Option}' has {weights.Count} numbers, but there are {step.TaskCount} tasks. Give one for each.");
        }

        return step.ToLabelledTasks(weights);
    }
}
