using System.Globalization;
using System.Text;
using Ntkmtl.Tables;
using Ntkmtl.Training;

namespace Ntkmtl.Problems.Benchmarks;

/// <summary>Reads a data set's text file by lines, and words its errors with the file's name and the line's number.</summary>
internal sealed class LineReader(Stream stream, string name)
{
    private const int LongestLine = 4096;

    private readonly byte[] buffer = new byte[2 * LongestLine];
    private int start, end;
    private bool exhausted;

    /// <summary>The number of the line that was last asked for.</summary>
    public int Number { get; private set; }

    public static string[] Words(string line) => line.Split((char[])[' ', '\t'], StringSplitOptions.RemoveEmptyEntries);

    /// <summary>The next line without its line end, or null after the last.</summary>
    public string? Next()
    {
        Number++;
        int length;
        while ((length = buffer.AsSpan(start..end).IndexOf((byte)'\n')) < 0 && !exhausted && end - start <= LongestLine)
        {
            buffer.AsSpan(start..end).CopyTo(buffer);
            (start, end) = (0, end - start);
            int read = stream.Read(buffer.AsSpan(end));
            (end, exhausted) = (end + read, read == 0);
        }

        if (start == end)
        {
            return null;
        }

        length = length < 0 ? end - start : length;
        if (length > LongestLine)
        {
            throw Bad($"the line is longer than {LongestLine} bytes");
        }

        string line = Encoding.UTF8.GetString(buffer, start, length);
        start = Math.Min(end, start + length + 1);
        return line.TrimStart('\uFEFF').TrimEnd('\r');
    }

    /// <summary>The next line that is not blank, or null after the last.</summary>
    public string? NextFilled()
    {
        string? line;
        do
        {
            line = Next();
        }
        while (line is not null && string.IsNullOrWhiteSpace(line));
        return line;
    }

    public string Expect(string what) => Next() ?? throw Bad($"the file ends before {what}");

    public int Whole(ReadOnlySpan<char> text, string what, int least, int most)
    {
        bool isWhole = int.TryParse(text, NumberStyles.Integer, CultureInfo.InvariantCulture, out int value);
        if (!isWhole || value < least || value > most)
        {
            throw Unexpected(text, $"{what} from {least} to {most}");
        }

        return value;
    }

    public double Real(ReadOnlySpan<char> text, string what, double largest)
    {
        bool isNumber = double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double value);
        if (!isNumber || double.IsNaN(value) || Math.Abs(value) > largest)
        {
            throw Unexpected(text, what);
        }

        return value;
    }

    public InputException Unexpected(ReadOnlySpan<char> text, string expected) =>
        Bad($"expected {expected}, but found {Names.Quote(text.Trim().ToString())}");

    public InputException Bad(string fault) => new($"{name}, line {Number}: {fault}. Get a whole copy of the file.");
}
