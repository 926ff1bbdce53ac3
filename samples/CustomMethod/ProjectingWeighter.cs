using Ntkmtl;
using Ntkmtl.Solvers;
using Ntkmtl.Weighting;

namespace CustomMethod;

/// <summary>
/// PCGrad in task order, from the public API alone. The options <c>on</c> and <c>every</c> come with the base class.
/// </summary>
[Method("my-pcgrad", "projects conflicting gradients off each other")]
public sealed class ProjectingWeighter : GramWeighter
{
    protected override Solution Solve(GramMatrix gram)
    {
        int[] tasks = [.. Enumerable.Range(0, gram.Count)];
        double[] weights = new double[gram.Count];
        foreach (int own in tasks)
        {
            // A projected gradient is a mix of all the gradients, and is known by its factors on them.
            double[] mix = new double[gram.Count];
            mix[own] = 1;
            foreach (int other in tasks.Where(task => task != own))
            {
                double product = tasks.Sum(task => mix[task] * gram[task, other]);
                mix[other] -= Math.Min(0, product) / gram[other, other];
            }

            Array.ForEach(tasks, task => weights[task] += mix[task]);
        }

        return new Solution(weights);
    }
}
