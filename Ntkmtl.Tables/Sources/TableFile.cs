using System.IO.Compression;

namespace Ntkmtl.Tables.Sources;

/// <summary>The bytes of a file, unpacked if it is gzip, for one reader after another.</summary>
internal sealed class TableFile : IDisposable
{
    public const int BufferBytes = 1 << 16;

    private readonly TableLimits limits;
    private Stream stream;
    private GZipStream? unpacker;
    private bool isGzip;

    private TableFile(Stream stream, TableLimits limits) => (this.stream, this.limits) = (stream, limits);

    /// <summary>The first bytes of the content.</summary>
    public byte[] Start { get; private set; } = [];

    public static TableFile Open(string path, TableLimits limits)
    {
        var isStandardInput = path == TableReader.StandardInput && !File.Exists(path);
        if (!isStandardInput && !File.Exists(path))
        {
            throw new TableException(Directory.Exists(path)
                ? "this is a folder. Name a table file inside it."
                : "there is no such file. Check the path.");
        }

        // A spreadsheet program may still have the file open.
        var content = isStandardInput
            ? Console.OpenStandardInput()
            : new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite);
        var file = new TableFile(content, limits);
        try
        {
            if (!file.stream.CanSeek)
            {
                file.SpoolToDisk(file.stream);
            }

            file.ReadStart();
            if (file.Start is [0x1F, 0x8B, ..])
            {
                file.isGzip = true;
                file.ReadStart();
            }

            return file;
        }
        catch
        {
            file.Dispose();
            throw;
        }
    }

    /// <summary>The content from its start. The stream belongs to this object and is valid until the next call.</summary>
    public Stream Rewind()
    {
        stream.Position = 0;
        unpacker?.Dispose();
        return isGzip ? unpacker = new GZipStream(stream, CompressionMode.Decompress, leaveOpen: true) : stream;
    }

    /// <summary>As <see cref="Rewind"/>, for formats that need to seek.</summary>
    public Stream RewindSeekable()
    {
        if (isGzip)
        {
            SpoolToDisk(Rewind());
            isGzip = false;
        }

        return Rewind();
    }

    /// <summary>Refuses a packed file once so many bytes have come out of it.</summary>
    public void CheckUnpacked(long bytes)
    {
        if (isGzip)
        {
            limits.CheckUnpacked(bytes, stream.Length);
        }
    }

    public void Dispose()
    {
        unpacker?.Dispose();
        stream.Dispose();
    }

    private void ReadStart()
    {
        var start = new byte[1024];
        Start = start[..Rewind().ReadAtLeast(start, start.Length, throwOnEndOfStream: false)];
    }

    private void SpoolToDisk(Stream content)
    {
        Stream copy = new FileStream(
            Path.GetTempFileName(), FileMode.Open, FileAccess.ReadWrite, FileShare.None, BufferBytes, FileOptions.DeleteOnClose);
        try
        {
            var buffer = new byte[BufferBytes];
            for (int count; (count = content.Read(buffer)) > 0;)
            {
                copy.Write(buffer, 0, count);
                limits.CheckUnpacked(copy.Position, isGzip ? stream.Length : copy.Position);
            }

            (stream, copy) = (copy, stream);
        }
        finally
        {
            copy.Dispose();
        }
    }
}
