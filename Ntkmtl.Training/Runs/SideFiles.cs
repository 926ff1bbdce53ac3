using System.Text;

namespace Ntkmtl.Training.Runs;

/// <summary>
/// Writes the files that are made from a checkpoint. One that another program holds, as Excel does, gets one warning and stays
/// as it is. Nothing is lost, since each is always written whole.
/// </summary>
internal sealed class SideFiles(Action<Message> warn)
{
    private readonly HashSet<string> held = [];

    /// <summary>Whether the file was written.</summary>
    public bool Write(string path, string text) => Write(path, Encoding.UTF8.GetBytes(text));

    public bool Write(string path, byte[] contents) =>
        Succeeded(path, AtomicFile.WriteUnlessHeld(path, file => file.Write(contents)));

    /// <summary>Whether the file is gone.</summary>
    public bool Delete(string path) => Succeeded(path, AtomicFile.Attempt(() => File.Delete(path)));

    private bool Succeeded(string path, Exception? refusal)
    {
        if (refusal is null)
        {
            held.Remove(path);
            return true;
        }

        if (held.Add(path))
        {
            warn($"warning: {path} is out of date, because it cannot be replaced ({refusal.Message}). Close any program that " +
                $"has it open. If the run has ended by then, repeat it with {RunSetting.Resume} to bring the file up to date.");
        }

        return false;
    }
}
