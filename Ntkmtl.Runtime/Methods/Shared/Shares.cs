using Ntkmtl.Solvers;

namespace Ntkmtl.Methods;

/// <summary>
/// Lasting weights that sum to 1. The tasks with labels redistribute what they hold together, so an absent task's share stays.
/// Each function returns the present tasks' new shares, rescaled to sum to 1.
/// </summary>
internal static class Shares
{
    /// <summary>Applies a map of the simplex to itself.</summary>
    public static double[] Move(WeighterState state, TaskStep step, Func<double[], double[]> move)
    {
        double[] all = state.Vector("shares", step.TaskCount, 1.0 / step.TaskCount), present = step.ToLabelledTasks(all);
        double held = present.Sum();
        double[] moved = move(Array.ConvertAll(present, share => held > 0 ? share / held : 1.0 / present.Length));
        foreach (var (i, task) in step.Tasks.Index())
        {
            all[task] = held * moved[i];
        }

        return moved;
    }

    /// <summary>Multiplies each share by e^exponent. Logarithms are stored, so that a small share can recover.</summary>
    public static double[] Tilt(WeighterState state, TaskStep step, double[] exponents)
    {
        double[] all = state.Vector("log_shares", step.TaskCount), present = step.ToLabelledTasks(all);
        double[] tilted = Vectors.Build(present.Length, i => present[i] + exponents[i]);
        double held = Simplex.LogSumExp(present), total = Simplex.LogSumExp(tilted);
        foreach (var (i, task) in step.Tasks.Index())
        {
            all[task] = tilted[i] - total + held;
        }

        return Simplex.Softmax(tilted);
    }

    /// <summary>One step of projected gradient descent along (M + rho·I)λ.</summary>
    public static double[] Descend(WeighterState state, TaskStep step, double[,] products, double rate, double rho) =>
        Move(state, step, shares =>
        {
            double[] slope = products.Times(shares);
            return Simplex.Project(Vectors.Build(shares.Length, i => shares[i] - (rate * (slope[i] + (rho * shares[i])))));
        });
}
