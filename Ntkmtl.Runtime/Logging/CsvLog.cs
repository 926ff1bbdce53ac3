using System.Text;

namespace Ntkmtl.Logging;

/// <summary>A history as CSV, with the columns <c>step,task,quantity,value</c>. No name becomes a spreadsheet formula.</summary>
public sealed class CsvLog : HistoryLog
{
    /// <summary>Creates the file and its folder, or continues a file that such a log wrote.</summary>
    /// <exception cref="IOException">The file holds something else. It is left as it is.</exception>
    public CsvLog(string path) : base(Open(path))
    {
    }

    private static ReadOnlySpan<byte> Header => "step,task,quantity,value\n"u8;

    private protected override void Append(long step, string task, string quantity, double value) =>
        Stream.Write(Encoding.UTF8.GetBytes(FormattableString.Invariant($"{step},{Cell(task)},{Cell(quantity)},{value}\n")));

    private static string Cell(string name)
    {
        string text = name is ['=' or '+' or '-' or '@', ..] ? "'" + name : name;
        return text.AsSpan().ContainsAny(",;\"") ? '"' + text.Replace("\"", "\"\"", StringComparison.Ordinal) + '"' : text;
    }

    private static FileStream Open(string path)
    {
        Directory.CreateDirectory(Path.GetDirectoryName(Path.GetFullPath(path))!);
        var file = new FileStream(path, FileMode.OpenOrCreate, FileAccess.ReadWrite, FileShare.Read);
        Span<byte> start = stackalloc byte[Header.Length];
        int read = file.ReadAtLeast(start, start.Length, throwOnEndOfStream: false);
        if (read == 0)
        {
            file.Write(Header);
            return file;
        }

        if (!start[..read].SequenceEqual(Header))
        {
            file.Dispose();
            throw new IOException(
                $"{path} exists and is not a history with the columns step,task,quantity,value. Give another path.");
        }

        // A killed run can leave half a row, which might pass for a whole one with a shorter number.
        file.Seek(-1, SeekOrigin.End);
        while (file.ReadByte() != '\n')
        {
            file.Seek(-2, SeekOrigin.Current);
        }

        file.SetLength(file.Position);
        return file;
    }
}
