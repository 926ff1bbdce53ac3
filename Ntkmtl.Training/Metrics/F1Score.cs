using static TorchSharp.torch;

namespace Ntkmtl.Training.Metrics;

/// <summary>The harmonic mean of precision and recall, where a logit above 0 predicts class 1.</summary>
internal sealed class F1Score : IMetricAccumulator
{
    private long found, predicted, present;

    public static Metric Metric { get; } = new("f1", HigherIsBetter: true);

    public void Add(Tensor output, Tensor target)
    {
        foreach (var (logit, label) in output.Doubles().Zip(target.Doubles()).Where(pair => pair.Second >= 0))
        {
            predicted += logit > 0 ? 1 : 0;
            present += label == 1 ? 1 : 0;
            found += logit > 0 && label == 1 ? 1 : 0;
        }
    }

    public double[] Values() => [2.0 * found / (predicted + present)];
}
