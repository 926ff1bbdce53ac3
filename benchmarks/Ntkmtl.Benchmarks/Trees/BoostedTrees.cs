using System.Collections.Concurrent;
using Ntkmtl.Problems.Tabular;
using Ntkmtl.Tables;
using Ntkmtl.Training.Metrics;
using static TorchSharp.torch;

namespace Ntkmtl.Benchmarks.Trees;

/// <summary>
/// A LightGBM model for each target. Validation picks the number of rounds, and for numbers the squared or the absolute loss.
/// The model is then trained again with the validation rows added, so that it learns from as many rows as a fit does.
/// </summary>
internal sealed class BoostedTrees(TableData data)
{
    private const int MostRounds = 2000, Patience = 50;

    private readonly (Func<int, double> Value, bool IsCategory)[] features = [.. data.Inputs.SelectMany(Features)];

    /// <summary>The main metric of each target on the test rows. Targets train side by side, each on one core.</summary>
    public double[] Run(int[] training, int[] validation, int[] test) =>
    [
        .. Partitioner.Create(data.Targets, EnumerablePartitionerOptions.NoBuffering).AsParallel().AsOrdered()
            .Select(target => Run(target, training, validation, test)),
    ];

    // Trees get the calendar parts that the network gets, and their own handling of gaps and categories.
    private static IEnumerable<(Func<int, double>, bool)> Features(Column column)
    {
        if (column is not NumericColumn numbers)
        {
            return [(row => column.IsMissing(row) ? double.NaN : column.AsCategories().Codes[row], true)];
        }

        (Func<int, double>, bool) Part(Func<DateTime, double> part) =>
            (row => numbers.IsMissing(row) ? double.NaN : part(DateTime.UnixEpoch.AddDays(numbers[row])), false);
        Func<DateTime, double>[] parts = column.Kind == ColumnKind.Date
            ? [date => date.DayOfYear, date => date.Day, date => (int)date.DayOfWeek, date => date.TimeOfDay.TotalHours]
            : [];
        return [(row => numbers[row], false), .. parts.Select(Part)];
    }

    private static (int Rounds, double Error) StopEarly(Booster booster)
    {
        (int Rounds, double Error) best = (0, double.PositiveInfinity);
        for (int round = 1; round <= Math.Min(MostRounds, best.Rounds + Patience); round++)
        {
            booster.AddRound();
            best = booster.ValidationMetric() is var error && error < best.Error ? (round, error) : best;
        }

        return best;
    }

    private double Run(TableTarget target, int[] training, int[] validation, int[] test)
    {
        var encoding = TargetEncoding.Of(target, Scaling.None);
        int outputs = target.Kind == TargetKind.Classes ? encoding.Labels.Count : 1;
        string[] objectives = target.Kind switch
        {
            TargetKind.Regression => ["objective=l2 metric=l1", "objective=l1 metric=l1"],
            TargetKind.Binary => ["objective=binary metric=binary_logloss"],
            _ => [$"objective=multiclass num_class={outputs} metric=multi_logloss"],
        };
        TreeRows learned = Rows(encoding, target, training), judged = Rows(encoding, target, validation);
        (string Parameters, int Rounds, double Error) Try(string objective)
        {
            string parameters = $"{objective} {Parameters(training.Length)}";
            using var booster = new Booster(parameters, learned, judged);
            var (rounds, error) = StopEarly(booster);
            return (parameters, rounds, error);
        }

        var best = objectives.Select(Try).MinBy(trial => trial.Error);
        using var final = new Booster(best.Parameters, Rows(encoding, target, [.. training, .. validation]), null);
        for (int round = 0; round < best.Rounds; round++)
        {
            final.AddRound();
        }

        using var scope = NewDisposeScope();
        TreeRows tested = Rows(encoding, target, test);
        IMetricAccumulator metric = encoding.Measure();
        metric.Add(tensor(final.Predict(tested, outputs, best.Rounds)).view(-1, outputs), tensor(tested.Labels));
        return metric.Values()[0];
    }

    // LightGBM's defaults, but for a lower rate where time allows it, and smaller leaves for the smallest tables.
    private string Parameters(int rows)
    {
        string categories = string.Join(',', features.Index().Where(each => each.Item.IsCategory).Select(each => each.Index));
        return $"learning_rate={(rows < 20_000 ? "0.05" : "0.1")} min_data_in_leaf={Math.Clamp(rows / 20, 5, 20)} " +
            "num_threads=1 deterministic=true force_col_wise=true verbosity=-1" +
            (categories.Length > 0 ? $" categorical_feature={categories}" : "");
    }

    private TreeRows Rows(TargetEncoding encoding, TableTarget target, int[] rows)
    {
        int[] labelled = Array.FindAll(rows, row => !target.Column.IsMissing(row));
        return new TreeRows(
            [.. labelled.SelectMany(row => features.Select(feature => (float)feature.Value(row)))],
            Array.ConvertAll(labelled, row => encoding.Encode(target.Column, row)),
            features.Length);
    }
}
