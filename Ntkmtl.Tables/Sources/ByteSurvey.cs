using System.Buffers;
using System.Text;
using System.Text.Unicode;

namespace Ntkmtl.Tables.Sources;

/// <summary>A quick look at every byte of a text file, for the size limits and for evidence of the encoding.</summary>
internal sealed class ByteSurvey
{
    private int lineFeeds;
    private int returns;
    private long currentLineBytes;
    private long utf8Surplus;
    private byte previous;

    /// <summary>The first line that is not UTF-8.</summary>
    public int? InvalidUtf8Line { get; private set; }

    /// <summary>Whether some character beyond ASCII is valid UTF-8.</summary>
    public bool HasUtf8 { get; private set; }

    /// <summary>Whether most bytes beyond ASCII are UTF-8. Other encodings hit on some valid sequences by chance.</summary>
    public bool IsMostlyUtf8 => utf8Surplus > 0;

    /// <summary>Whether some byte has no letter in Windows-1252, or starts Japanese kana in Shift-JIS.</summary>
    public bool HasForeignBytes { get; private set; }

    /// <summary>Whether four bytes beyond ASCII follow each other, which is rare in a Western code page.</summary>
    public bool HasForeignWords { get; private set; }

    /// <summary>False where quote marks only ever follow a letter or digit, as in 5" disk.</summary>
    public bool MayQuoteValues { get; private set; }

    public static ByteSurvey Of(TableFile file, TableLimits limits)
    {
        var survey = new ByteSurvey();
        var content = file.Rewind();
        var buffer = new byte[TableFile.BufferBytes];
        var (total, carried) = (0L, 0);
        while (true)
        {
            var count = content.ReadAtLeast(buffer.AsSpan(carried), buffer.Length - carried, throwOnEndOfStream: false);
            var block = buffer.AsSpan(0, carried + count);
            file.CheckUnpacked(total += count);

            // A character that the block's end cuts in two waits for the next block.
            var isLast = block.Length < buffer.Length;
            carried = !isLast && Rune.DecodeLastFromUtf8(block, out _, out var tail) == OperationStatus.NeedMoreData ? tail : 0;
            survey.Add(block[..^carried], limits);
            block[^carried..].CopyTo(buffer);
            if (isLast)
            {
                return survey;
            }
        }
    }

    private void Add(ReadOnlySpan<byte> block, TableLimits limits)
    {
        if (!Ascii.IsValid(block))
        {
            AddBeyondAscii(block);
        }

        for (var from = 0; !MayQuoteValues && block[from..].IndexOf((byte)'"') is >= 0 and var offset; from += offset + 1)
        {
            MayQuoteValues = !char.IsAsciiLetterOrDigit((char)(from + offset == 0 ? previous : block[from + offset - 1]));
        }

        var firstEnd = block.IndexOfAny((byte)'\n', (byte)'\r');
        if (currentLineBytes + (firstEnd < 0 ? block.Length : firstEnd) > limits.LineBytes)
        {
            throw new TableException($"line {Math.Max(lineFeeds, returns) + 1} is longer than {limits.LineBytes} bytes, "
                + "which is the limit. Check that the file is a table with one row on each line.");
        }

        currentLineBytes = block.Length + (firstEnd < 0 ? currentLineBytes : -1 - block.LastIndexOfAny((byte)'\n', (byte)'\r'));
        lineFeeds += block.Count((byte)'\n');
        returns += block.Count((byte)'\r');
        previous = block.IsEmpty ? previous : block[^1];
        limits.CheckRows(Math.Max(lineFeeds, returns) - 1);
    }

    private void AddBeyondAscii(ReadOnlySpan<byte> block)
    {
        if (Utf8.IsValid(block))
        {
            HasUtf8 = true;
            utf8Surplus += block.Length - Encoding.UTF8.GetCharCount(block);
            return;
        }

        for (var at = 0; block[at..].IndexOfAnyInRange((byte)0x80, (byte)0xFF) is >= 0 and var offset;)
        {
            at += offset;
            if (Rune.DecodeFromUtf8(block[at..], out _, out var length) == OperationStatus.Done)
            {
                HasUtf8 = true;
                utf8Surplus += length - 1;
            }
            else
            {
                utf8Surplus -= length;
                HasForeignBytes |= block[at] is 0x81 or 0x83 or 0x8D or 0x8F or 0x90 or 0x9D;
                InvalidUtf8Line ??=
                    1 + Math.Max(lineFeeds + block[..at].Count((byte)'\n'), returns + block[..at].Count((byte)'\r'));
                HasForeignWords |= block[at..] is [_, >= 0x80, >= 0x80, >= 0x80, ..];
            }

            at += length;
        }
    }
}
