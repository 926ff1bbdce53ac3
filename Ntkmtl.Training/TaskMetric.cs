using static TorchSharp.torch;

namespace Ntkmtl.Training;

/// <summary>
/// A metric of your own. It stands beside the task's usual ones, and counts like them in picking the epoch and in Δm%.
/// </summary>
/// <param name="Task">The name of a head's task.</param>
/// <param name="Name">The metric's name.</param>
/// <param name="Measure">
/// Gets the head's output and its target for all rows of a split, on the CPU. Missing labels are still in the target.
/// </param>
/// <param name="HigherIsBetter">Whether it is a score, and not an error.</param>
public sealed record TaskMetric(string Task, string Name, Func<Tensor, Tensor, double> Measure, bool HigherIsBetter);
