using System.Text;

namespace Ntkmtl.Tables.Sources;

/// <summary>A text file whose encoding is known and whose size is within the limits.</summary>
internal sealed class TextFile(TableFile file, Encoding encoding, bool mayQuoteValues)
{
    public string EncodingName => encoding.WebName;

    public bool MayQuoteValues => mayQuoteValues;

    public static TextFile Inspect(TableFile file, TableOptions options, TableLimits limits, List<TableNote> notes)
    {
        var survey = ByteSurvey.Of(file, limits);
        var encoding = Marked(file.Start) ?? Unmarked(file.Start);
        if (options.Encoding is { } encodingName)
        {
            // A byte-order mark cannot be wrong, and utf-16 alone does not say which byte comes first.
            var named = Named(encodingName);
            encoding = Marked(file.Start) ?? (named is UnicodeEncoding ? encoding : null) ?? named;
        }

        var looksWestern = !survey.HasUtf8 && !survey.HasForeignWords && (!survey.HasForeignBytes || options.FirstRules);
        if (encoding is null && looksWestern && survey.InvalidUtf8Line is { } foreignLine)
        {
            encoding = Strict("windows-1252");
            notes.Add(new($"Line {foreignLine} is not UTF-8, so the file is read as Windows-1252. "
                + $"If its letters look wrong, name the code page with {TableSetting.Encoding}."));
        }

        var text = new TextFile(file, encoding ?? Strict("utf-8"), survey.MayQuoteValues);
        if (text.EncodingName is "utf-8" or "windows-1252" && IsBinary(file.Start))
        {
            throw new TableException("the file is not text, Parquet or an Excel workbook. Save the table as CSV.");
        }

        if (text.EncodingName == "utf-8" && survey.InvalidUtf8Line is { } line)
        {
            var advice = survey.IsMostlyUtf8 ? ", though other text in the file is. Correct the line, or name" : ". Name";
            throw new TableException($"line {line} is not UTF-8{advice} the encoding with {TableSetting.Encoding}, "
                + $"such as windows-1252, windows-1251, shift_jis or gbk.");
        }

        if (text.EncodingName != "utf-8")
        {
            text.CheckDecodes();
        }

        return text;
    }

    /// <summary>The text from its start. Only one reader may be in use at a time.</summary>
    public StreamReader Open() =>
        new(file.Rewind(), encoding, detectEncodingFromByteOrderMarks: false, TableFile.BufferBytes, leaveOpen: true);

    private static bool IsBinary(byte[] start) => start.Count(b => b is < 9 or (> 13 and < 26)) > 4 + (start.Length / 50);

    private static Encoding? Marked(byte[] start) => start switch
    {
        [0xEF, 0xBB, 0xBF, ..] => Strict("utf-8"),
        [0xFF, 0xFE, 0, 0, ..] => Strict("utf-32"),
        [0, 0, 0xFE, 0xFF, ..] => Strict("utf-32BE"),
        [0xFF, 0xFE, ..] => Strict("utf-16"),
        [0xFE, 0xFF, ..] => Strict("utf-16BE"),
        _ => null,
    };

    // In UTF-16 each digit, separator and line end has a zero byte, always on the same side.
    private static Encoding? Unmarked(byte[] start)
    {
        var even = start.Where((b, i) => b == 0 && i % 2 == 0).Count();
        var odd = start.Where((b, i) => b == 0 && i % 2 == 1).Count();
        return Math.Max(even, odd) <= Math.Max(start.Length / 16, 4 * Math.Min(even, odd))
            ? null
            : Strict(odd > even ? "utf-16" : "utf-16BE");
    }

    private static Encoding Named(string name)
    {
        try
        {
            var plain = name.Trim().ToLowerInvariant();
            return Strict(plain switch
            {
                "utf8" or "utf-8-sig" => "utf-8",
                "utf16" => "utf-16",
                "cp932" => "shift_jis",
                "cp936" => "gbk",
                "cp949" => "ks_c_5601-1987",
                "cp950" => "big5",
                "latin-1" => "latin1",
                ['c', 'p', '1', '2', '5', _] => $"windows-{plain[2..]}",
                _ => plain,
            });
        }
        catch (Exception error) when (error is ArgumentException or NotSupportedException)
        {
            throw new TableException(
                $"{TableSetting.Encoding} {Names.Quote(name)} is unknown. "
                + $"Use a name such as utf-8, utf-16, windows-1252 or shift_jis.",
                error);
        }
    }

    private static Encoding Strict(string name) =>
        Encoding.GetEncoding(name, EncoderFallback.ExceptionFallback, DecoderFallback.ExceptionFallback);

    private void CheckDecodes()
    {
        try
        {
            using var reader = Open();
            var buffer = new char[TableFile.BufferBytes];
            while (reader.Read(buffer) > 0)
            {
            }
        }
        catch (DecoderFallbackException error)
        {
            throw new TableException(
                $"the file is not valid {EncodingName}. "
                + $"It is damaged, or needs another encoding: name it with {TableSetting.Encoding}.",
                error);
        }
    }
}
