namespace Ntkmtl.Methods;

/// <summary>Adam for a method's own number per task. A task without labels keeps its number, moments and count.</summary>
internal static class TaskAdam
{
    public const double DefaultRate = 0.025;
    public const string RateHelp = "learning rate of the method's own Adam";

    private const double Beta1 = 0.9, Beta2 = 0.999, Epsilon = 1e-8;

    /// <summary>
    /// Moves <paramref name="values"/>, which are by task number, along a gradient with an entry for each of the tasks.
    /// </summary>
    public static void Step(WeighterState state, double[] values, IReadOnlyList<int> tasks, double[] gradient, double rate)
    {
        double[] first = state.Vector("adam.first", values.Length), second = state.Vector("adam.second", values.Length);
        double[] steps = state.Vector("adam.steps", values.Length);
        for (int i = 0; i < tasks.Count; i++)
        {
            int task = tasks[i];
            double t = ++steps[task];
            first[task] = (Beta1 * first[task]) + ((1 - Beta1) * gradient[i]);
            second[task] = (Beta2 * second[task]) + ((1 - Beta2) * gradient[i] * gradient[i]);
            values[task] -= rate * first[task] / (1 - Math.Pow(Beta1, t)) /
                (Math.Sqrt(second[task] / (1 - Math.Pow(Beta2, t))) + Epsilon);
        }
    }
}
