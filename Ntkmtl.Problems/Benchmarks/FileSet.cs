using System.Formats.Tar;
using System.IO.Compression;
using ICSharpCode.SharpZipLib;
using ICSharpCode.SharpZipLib.BZip2;
using Ntkmtl.Tables;
using Ntkmtl.Training;

namespace Ntkmtl.Problems.Benchmarks;

/// <summary>Visits the files of a folder or of a tar archive, plain or compressed, without unpacking anything to disk.</summary>
internal static class FileSet
{
    public static bool IsArchive(string path) =>
        ((string[])[".tar", ".tar.gz", ".tgz", ".tar.bz2"]).Any(end => path.EndsWith(end, StringComparison.OrdinalIgnoreCase));

    /// <summary>Passes on the name and the lines of each file whose name is wanted.</summary>
    public static void Visit(string path, Func<string, bool> wanted, Action<string, LineReader> read)
    {
        // macOS leaves a hidden companion beside each file that it packs.
        bool Wanted(string file) => Path.GetFileName(file) is not ['.', ..] and var name && wanted(name);

        if (Directory.Exists(path))
        {
            foreach (string file in Directory.EnumerateFiles(path).Where(Wanted).Order(StringComparer.Ordinal))
            {
                Read(file, lines => read(Path.GetFileName(file), lines));
            }

            return;
        }

        Open(path, file =>
        {
            using Stream unpacked = Unpack(file);
            using var archive = new TarReader(unpacked, leaveOpen: true);
            while (archive.GetNextEntry() is { } entry)
            {
                if (entry.EntryType is TarEntryType.RegularFile or TarEntryType.V7RegularFile && Wanted(entry.Name))
                {
                    var lines = new LineReader(entry.DataStream ?? Stream.Null, $"{path}, member {Names.Tidy(entry.Name)}");
                    read(Path.GetFileName(entry.Name), lines);
                }
            }

            // The checksum comes last.
            unpacked.CopyTo(Stream.Null);
        });
    }

    public static void Read(string path, Action<LineReader> read) => Open(path, file => read(new LineReader(file, path)));

    public static void Open(string path, Action<FileStream> read)
    {
        try
        {
            using FileStream file = File.OpenRead(path);
            read(file);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or InvalidDataException
            or SharpZipBaseException || (IsArchive(path) && IsOfDamagedArchive(error)))
        {
            throw new InputException(
                $"{path}: the file is missing, cut short or damaged ({Names.Tidy(error.Message)}). Get a whole copy.", error);
        }
    }

    private static bool IsOfDamagedArchive(Exception error) => error is IndexOutOfRangeException or FormatException
        or OverflowException or ArgumentException or NotSupportedException or InvalidOperationException;

    // Browsers unpack a download and keep its name, so the first bytes decide.
    private static Stream Unpack(FileStream file)
    {
        Span<byte> start = stackalloc byte[3];
        file.ReadExactly(start);
        file.Position = 0;
        return start is [0x1F, 0x8B, _] ? new BufferedStream(new GZipStream(file, CompressionMode.Decompress))
            : start.SequenceEqual("BZh"u8) ? new BZip2InputStream(file) : file;
    }
}
