using Ntkmtl.Training.Metrics;

namespace Ntkmtl.Training.Runs;

/// <summary>Sums by task over the steps of the epoch in progress. It is saved, so that a run can stop after any step.</summary>
internal sealed record EpochTally(
    int[] Labelled, double[] Losses, double[] Weights, double[] Eigenvalues, Dictionary<string, int> Notes)
{
    private const int MostNotes = 5;

    public int Steps { get; set; }

    public double Seconds { get; set; }

    public static EpochTally Empty(int tasks) => new(new int[tasks], new double[tasks], new double[tasks], new double[tasks], []);

    public void Add(StepReport step, IReadOnlyList<int> taskOfEntry)
    {
        Steps++;
        for (int entry = 0; entry < taskOfEntry.Count; entry++)
        {
            if (step.Labelled[entry] && taskOfEntry[entry] != ModelOnData.NoTask)
            {
                int task = taskOfEntry[entry];
                Labelled[task]++;
                Losses[task] += step.Losses[entry];
                Weights[task] += step.Weights[entry];
                Eigenvalues[task] += step.Eigenvalues.Count > 0 ? step.Eigenvalues[entry] : double.NaN;
            }
        }

        AddNotes(step);
    }

    /// <summary>Counts what the method said of a step, each note on its own.</summary>
    public void AddNotes(StepReport step, string prefix = "")
    {
        // The reminder to end epochs is for those who write their own loop. The trainer always does.
        foreach (StepNote note in step.Notes.Where(note => note.Kind != NoteKind.AwaitingEpochEnd))
        {
            Note(prefix + note.Text);
        }
    }

    /// <summary>Counts something that was said of this step.</summary>
    public void Note(string text)
    {
        bool hasRoom = Notes.Count < MostNotes || Notes.ContainsKey(text);
        string key = hasRoom ? text : "other notes.";
        Notes[key] = Notes.GetValueOrDefault(key) + 1;
    }

    public EpochRecord Close(int epoch, double learningRate, double[][] validation, IReadOnlyList<TaskInfo> tasks)
    {
        double[] Means(double[] sums) => [.. sums.Zip(Labelled, (sum, steps) => sum / steps)];
        double score =
            Scores.Validation([.. tasks.SelectMany(task => task.Metrics)], [.. validation.SelectMany(values => values)]);
        return new EpochRecord(
            epoch, Steps, Seconds, learningRate, Means(Losses), Means(Weights), Means(Eigenvalues), validation, score, Notes);
    }
}
