using System.Globalization;
using System.Text.Json.Serialization;
using Ntkmtl.Problems.Pictures;
using Ntkmtl.Tables;
using Ntkmtl.Training.Metrics;
using static TorchSharp.torch;

namespace Ntkmtl.Problems.Tabular;

/// <summary>In the order of the model's heads.</summary>
internal enum TargetKind
{
    Regression,
    Binary,
    Classes,

    /// <summary>A picture with a class for each pixel.</summary>
    Mask,

    /// <summary>A picture with a number for each pixel.</summary>
    Map,
}

/// <summary>How a target column becomes a task, and how the task's output becomes an answer.</summary>
/// <param name="Name">The column's name.</param>
/// <param name="Kind">The kind of task.</param>
/// <param name="Labels">The classes. Of two, the second is the positive one.</param>
/// <param name="Scaling">A regression's output is its value, less the mean, over the deviation.</param>
/// <param name="IsDate">Whether the values are days since 1970-01-01.</param>
internal sealed record TargetEncoding(string Name, TargetKind Kind, IReadOnlyList<string> Labels, Scaling Scaling, bool IsDate)
{
    /// <summary>How the column was read. The first release did not store it.</summary>
    public ColumnSpec? Column { get; init; }

    /// <summary>The training rows' mean and median, or each class's share. The first release did not store it.</summary>
    public IReadOnlyList<double>? Prior { get; init; }

    /// <summary>How to read the target from a later file.</summary>
    [JsonIgnore]
    public ColumnSpec Spec => Column ?? new ColumnSpec(
        Name, Kind != TargetKind.Regression ? ColumnKind.Categorical : IsDate ? ColumnKind.Date : ColumnKind.Numeric);

    public static TargetEncoding Of(TableTarget target, Scaling scaling)
    {
        Column column = target.Column;
        if (target.HasPixels)
        {
            ColumnSpec paths = PictureColumns.Spec(column);
            return new TargetEncoding(column.Name, target.Kind, [], scaling, IsDate: false) { Column = paths };
        }

        IReadOnlyList<string> labels = (column as CategoricalColumn)?.Labels ?? [];
        bool isDate = column.Kind == ColumnKind.Date;
        return new TargetEncoding(column.Name, target.Kind, labels, scaling, isDate) { Column = column.Spec };
    }

    /// <summary>Fits the target on the training rows, with this scaling for numbers.</summary>
    public static TargetEncoding Fit(TableData data, TableTarget target, int[] rows, Func<NumericColumn, int[], Scaling> scale)
    {
        if (rows.All(target.Column.IsMissing))
        {
            throw data.Bad(
                $"the target {Names.Quote(target.Column.Name)} has no value in the training rows. " +
                $"Move it from {ProblemSetting.Targets} to {TableSetting.Ignore}.");
        }

        Scaling scaling = target.Column is NumericColumn numbers ? scale(numbers, rows) : Scaling.None;
        return Of(target, scaling.Deviation > 0 ? scaling : scaling with { Deviation = 1 }).WithPrior(target.Column, rows);
    }

    public TargetEncoding WithPrior(Column column, int[] rows)
    {
        int[] known = Array.FindAll(rows, row => !column.IsMissing(row));
        if (column is NumericColumn numbers)
        {
            double[] sorted = [.. known.Select(row => numbers[row]).Order()];
            double mean = sorted.Sum(value => value / sorted.Length);
            return this with { Prior = [mean, sorted.ElementAtOrDefault(sorted.Length / 2)] };
        }

        var counts = known.CountBy(row => column.AsCategories().Codes[row]).ToDictionary();
        return this with { Prior = [.. Labels.Select((_, code) => (double)counts.GetValueOrDefault(code) / known.Length)] };
    }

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
    public float Encode(Column column, int row) => (float)EncodeExactly(column, row);

    public double EncodeExactly(Column column, int row) => column is CategoricalColumn classes
        ? classes.Codes[row] is >= 0 and int code ? code : double.NaN
        : (((NumericColumn)column)[row] - Scaling.Mean) / Scaling.Deviation;

    /// <summary>A regression's output in the column's own unit.</summary>
    public double Value(double output) => (output * Scaling.Deviation) + Scaling.Mean;

    /// <summary>A logit for each class, from a head's output.</summary>
    public Tensor Logits(Tensor output) => Kind == TargetKind.Binary ? cat([zeros_like(output), output], 1) : output;

    /// <summary>A regression's output in the column's own unit, to the digits that float32 holds.</summary>
    public string Decode(double output)
    {
        // Where the output cancels the mean, all that is left is float32's rounding.
        double value = Value(output);
        value = Math.Abs(value) <= 2.5e-7 * Math.Abs(Scaling.Mean) ? 0 : value;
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
