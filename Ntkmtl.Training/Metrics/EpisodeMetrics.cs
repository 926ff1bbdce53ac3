namespace Ntkmtl.Training.Metrics;

/// <summary>What reinforcement learning measures of a task's episodes.</summary>
internal static class EpisodeMetrics
{
    public static Metric Success { get; } = new("success", HigherIsBetter: true);

    public static Metric Return { get; } = new("return", HigherIsBetter: true);
}
