using Ntkmtl.Logging;

namespace Ntkmtl.Training.Runs;

/// <summary>
/// Keeps a run's TensorBoard events level with its record. A resumed run writes them anew, so none is repeated.
/// </summary>
internal sealed class RunEvents(string runFolder, SideFiles files) : IDisposable
{
    private const string Folder = "tensorboard";

    private TensorBoardLog? log;
    private int epochs, steps, measurements;

    /// <summary>The event files that a run's folder holds.</summary>
    public static string[] Files(string runFolder)
    {
        string folder = Path.Combine(runFolder, Folder);
        return Directory.Exists(folder) ? Directory.GetFiles(folder, "events.out.tfevents.*") : [];
    }

    public void Update(RunRecord run)
    {
        if (log is null)
        {
            Array.ForEach(Files(runFolder), file => files.Delete(file));
            log = new TensorBoardLog(Path.Combine(runFolder, Folder));
        }

        // TensorBoard takes a step that goes backwards for a restart, so the two kinds of row are merged by step.
        List<HistoryRow> rows = [.. run.Watched.Skip(measurements).SelectMany(watched => HistoryCsv.Rows(run, watched))];
        foreach (EpochRecord epoch in run.History.Skip(epochs))
        {
            steps += epoch.Steps;
            rows.AddRange(HistoryCsv.Rows(run, epoch).Select(row => row with { At = steps }));
        }

        foreach (HistoryRow row in rows.OrderBy(row => row.At))
        {
            log.Write(row.At, row.Task, row.Quantity, row.Value);
        }

        (epochs, measurements) = (run.History.Count, run.Watched.Count);
        log.Flush();
    }

    public void Dispose() => log?.Dispose();
}
