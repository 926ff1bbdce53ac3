namespace Ntkmtl.Training.Runs;

/// <summary>Replaces a file so that a kill or a full disk leaves either the old contents or the new.</summary>
internal static class AtomicFile
{
    /// <exception cref="SaveException">The file could not be written or replaced.</exception>
    public static void Write(string path, Action<Stream> write)
    {
        if (WriteUnlessHeld(path, write) is { } refusal)
        {
            throw Failed(path, refusal);
        }
    }

    /// <summary>Gives null, or the error with which the system kept the old file, as Windows does while it is open.</summary>
    /// <exception cref="SaveException">The new contents could not be written.</exception>
    public static Exception? WriteUnlessHeld(string path, Action<Stream> write)
    {
        string partial = path + ".partial";
        if (Attempt(() => WriteToDisk(partial, write)) is { } failure)
        {
            Discard(partial);
            throw Failed(path, failure);
        }

        Exception? refusal = Attempt(() => File.Move(partial, path, overwrite: true));
        if (refusal is not null)
        {
            Discard(partial);
        }

        return refusal;
    }

    /// <summary>Gives the file system's error, or null if there was none.</summary>
    public static Exception? Attempt(Action action)
    {
        try
        {
            action();
            return null;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            return error;
        }
    }

    private static void WriteToDisk(string path, Action<Stream> write)
    {
        using var file = new FileStream(path, FileMode.Create, FileAccess.Write, FileShare.ReadWrite);
        write(file);
        file.Flush(flushToDisk: true);
    }

    // If this fails too, the first failure is the one to report, and the next save replaces the file.
    private static void Discard(string partial) => Attempt(() => File.Delete(partial));

    private static SaveException Failed(string path, Exception cause) => new(
        $"{path} could not be written ({cause.Message}). What was saved before is intact: free some space or restore " +
        $"access, then repeat the run with {RunSetting.Resume}.",
        cause);
}
