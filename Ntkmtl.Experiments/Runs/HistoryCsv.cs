using System.Text;

namespace Ntkmtl.Experiments.Runs;

/// <summary>A run's history with one row for each epoch, task and quantity.</summary>
internal static class HistoryCsv
{
    public static string Text(RunRecord run)
    {
        var text = new StringBuilder("epoch,task,quantity,value\n");
        foreach (EpochRecord epoch in run.History)
        {
            Add("", "learning_rate", epoch.LearningRate);
            Add("", "seconds", epoch.Seconds);
            Add("", "validation_score", epoch.Score);
            foreach (var (index, task) in run.Spec.Tasks.Index())
            {
                Add(task.Name, "loss", epoch.Losses[index]);
                Add(task.Name, "weight", epoch.Weights[index]);
                Add(task.Name, "eigenvalue", epoch.Eigenvalues[index]);
                foreach (var (metric, value) in task.Metrics.Zip(epoch.Validation[index]))
                {
                    Add(task.Name, "validation_" + metric.Name, value);
                }
            }

            void Add(string task, string quantity, double value)
            {
                if (!double.IsNaN(value))
                {
                    text.AppendJoin(',', Csv.Cell(epoch.Epoch), Csv.Cell(task), quantity, Csv.Cell(value)).Append('\n');
                }
            }
        }

        return text.ToString();
    }
}
