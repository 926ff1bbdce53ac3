using System.Diagnostics;
using System.Globalization;

namespace Ntkmtl.Logging;

/// <summary>Records numbers by step, task and quantity. It serves one thread, and buffers its writes.</summary>
public abstract class HistoryLog : IDisposable
{
    private static readonly TimeSpan LongestUnflushed = TimeSpan.FromSeconds(2);

    private readonly Stopwatch sinceFlush = Stopwatch.StartNew();
    private bool disposed;

    private protected HistoryLog(Stream stream) => Stream = stream;

    private protected Stream Stream { get; }

    /// <summary>Records the <c>loss</c>, the <c>weight</c> and any <c>eigenvalue</c> of each task that had labels.</summary>
    public void Write(long step, StepReport report)
    {
        ArgumentNullException.ThrowIfNull(report);
        for (int task = 0; task < report.Tasks.Count; task++)
        {
            if (report.Labelled[task])
            {
                Write(step, report.Tasks[task], "loss", report.Losses[task]);
                Write(step, report.Tasks[task], "weight", report.Weights[task]);
                Write(step, report.Tasks[task], "eigenvalue", report.Eigenvalues.Count > 0
                    ? report.Eigenvalues[task] : double.NaN);
            }
        }
    }

    /// <summary>Records one number, unless it is NaN. Use an empty task for a number of the whole model.</summary>
    public void Write(long step, string task, string quantity, double value)
    {
        ArgumentNullException.ThrowIfNull(task);
        ArgumentException.ThrowIfNullOrWhiteSpace(quantity);
        ObjectDisposedException.ThrowIf(disposed, this);
        if (!double.IsNaN(value))
        {
            Append(step, Plain(task), Plain(quantity), value);
        }

        // Someone may be following the file, and a killed run should lose little.
        if (sinceFlush.Elapsed > LongestUnflushed)
        {
            Flush();
        }
    }

    /// <summary>Hands what has been written to the system. A write does that too, if the last flush is two seconds ago.</summary>
    public void Flush()
    {
        Stream.Flush();
        sinceFlush.Restart();
    }

    /// <summary>Flushes and closes the file.</summary>
    public void Dispose()
    {
        disposed = true;
        Stream.Dispose();
        GC.SuppressFinalize(this);
    }

    private protected abstract void Append(long step, string task, string quantity, double value);

    /// <summary>A name on one line, with nothing that a terminal would act on.</summary>
    private static string Plain(string name) => string.Concat(name.Select(c =>
        char.GetUnicodeCategory(
            c) is UnicodeCategory.Control or UnicodeCategory.LineSeparator or UnicodeCategory.ParagraphSeparator
            || c is (>= '\u202A' and <= '\u202E') or (>= '\u2066' and <= '\u2069') ? ' ' : c)).Trim();
}
