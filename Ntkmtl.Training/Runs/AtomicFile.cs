using System.Text;

namespace Ntkmtl.Training.Runs;

/// <summary>Replaces a file so that a kill or a full disk leaves either the old contents or the new.</summary>
internal static class AtomicFile
{
    public static void Write(string path, string text) => Write(path, file => file.Write(Encoding.UTF8.GetBytes(text)));

    public static void Write(string path, Action<Stream> write)
    {
        string partial = path + ".partial";
        try
        {
            using (var file = new FileStream(partial, FileMode.Create, FileAccess.Write, FileShare.ReadWrite))
            {
                write(file);
                file.Flush(flushToDisk: true);
            }

            File.Move(partial, path, overwrite: true);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            Discard(partial);
            throw new IOException(
                $"{path} could not be written ({error.Message}). What was saved before is intact: free some space or restore " +
                "access, then repeat the command with --resume.",
                error);
        }
    }

    private static void Discard(string partial)
    {
        try
        {
            File.Delete(partial);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            // The first failure is the one to report, and the next save replaces this file.
        }
    }
}
