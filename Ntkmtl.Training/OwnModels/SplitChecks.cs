using Ntkmtl.Binding;
using Ntkmtl.Differentiation;
using Ntkmtl.Training.Data;

namespace Ntkmtl.Training.OwnModels;

/// <summary>Tries a split's batches before training, and refuses missing labels and inputs that the model cannot bear.</summary>
internal static class SplitChecks
{
    /// <summary>
    /// The tasks without a label. Unless it is to read all, it stops once each has shown one, as a rule in the first batch.
    /// </summary>
    public static string[] Unlabelled(
        Split split,
        IEnumerable<BoundBatch> batches,
        IReadOnlyList<OwnTask> tasks,
        Func<BoundBatch, Prediction[]> predict,
        bool readsAll)
    {
        List<string> unlabelled = [.. tasks.Select(task => task.Name)];
        foreach (BoundBatch batch in batches)
        {
            Prediction[] predictions = predict(batch);
            RequireBearable(split, batch, predictions);
            unlabelled.RemoveAll(predictions.Where(task => task.Labels > 0).Select(task => task.Name).Contains);
            if (unlabelled.Count == 0 && !readsAll)
            {
                return [];
            }
        }

        // A task that only helps the others needs no held-out labels, as long as something is measured.
        bool measuresNothing = tasks.Where(task => task.Meters.Count > 0).All(task => unlabelled.Contains(task.Name));
        if (unlabelled.Count > 0 && (split == Split.Training || measuresNothing))
        {
            throw new InputException(
                $"Task '{unlabelled[0]}' has no label in the {DataSource.NameOf(split)} data: " +
                $"all are NaN, class -1 or of weight 0.");
        }

        return [.. unlabelled];
    }

    /// <summary>A model may fill gaps in its input itself, so NaN there is a fault only if it reaches a loss.</summary>
    private static void RequireBearable(Split split, BoundBatch batch, Prediction[] predictions)
    {
        if (predictions.FirstOrDefault(task => !double.IsFinite(task.Loss)) is { } spoilt && BatchRows.HasNonFiniteInput(batch))
        {
            throw new InputException(
                $"The input of the {DataSource.NameOf(split)} data holds NaN or infinity, which reaches the loss of task " +
                $"'{spoilt.Name}'. Fill in those values, or leave out their rows.");
        }
    }
}
