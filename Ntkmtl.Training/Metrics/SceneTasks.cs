namespace Ntkmtl.Training.Metrics;

/// <summary>The three tasks of scene understanding, in the order that every problem with pictures gives them.</summary>
internal static class SceneTasks
{
    public static IReadOnlyList<TaskInfo> All { get; } =
    [
        new("segmentation", SegmentationMetrics.Metrics),
        new("depth", DepthMetrics.Metrics),
        new("normals", NormalMetrics.Metrics),
    ];

    public static IMetricAccumulator Measure(int task, int classes) => task switch
    {
        0 => new SegmentationMetrics(classes),
        1 => new DepthMetrics(),
        _ => new NormalMetrics(),
    };
}
