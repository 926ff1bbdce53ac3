using System.Globalization;
using Ntkmtl.Tables;
using Ntkmtl.Training.Metrics;

namespace Ntkmtl.Problems.Tabular;

/// <summary>In the order of the model's heads.</summary>
internal enum TargetKind
{
    Regression,
    Binary,
    Classes,
}

/// <summary>How a target column becomes a task, and how the task's output becomes an answer.</summary>
/// <param name="Name">The column's name.</param>
/// <param name="Kind">The kind of task.</param>
/// <param name="Labels">The classes. Of two, the second is the positive one.</param>
/// <param name="Scaling">A regression's output is its value, less the mean, over the deviation.</param>
/// <param name="IsDate">Whether the values are days since 1970-01-01.</param>
internal sealed record TargetEncoding(string Name, TargetKind Kind, IReadOnlyList<string> Labels, Scaling Scaling, bool IsDate)
{
    public TaskInfo Task() => new(Name, [Kind switch
    {
        TargetKind.Regression => MeanAbsoluteError.Metric,
        TargetKind.Binary => Auroc.Metric,
        _ => Accuracy.Metric,
    }]);

    public IMetricAccumulator Measure() => Kind switch
    {
        TargetKind.Regression => new MeanAbsoluteError(Scaling.Deviation),
        TargetKind.Binary => new Auroc(),
        _ => new Accuracy(),
    };

    /// <summary>The value that the loss gets, or NaN where the label is missing.</summary>
    public float Encode(Column column, int row) => column is CategoricalColumn classes
        ? classes.Codes[row] is >= 0 and int code ? code : float.NaN
        : (float)((((NumericColumn)column)[row] - Scaling.Mean) / Scaling.Deviation);

    /// <summary>A regression's output in the column's own unit, to the digits that float32 holds.</summary>
    public string Decode(double output)
    {
        double value = (output * Scaling.Deviation) + Scaling.Mean;
        if (IsDate && value >= (DateTime.MinValue - DateTime.UnixEpoch).Days
            && value <= (DateTime.MaxValue - DateTime.UnixEpoch).Days)
        {
            return DateTime.UnixEpoch.AddDays(value).ToString("s", CultureInfo.InvariantCulture);
        }

        // A mean far from zero, as of timestamps, needs more digits to show the same detail.
        int extra = (int)Math.Clamp(Math.Log10(Math.Abs(Scaling.Mean) / Scaling.Deviation), 0, 10);
        return value.ToString($"G{7 + extra}", CultureInfo.InvariantCulture);
    }
}
