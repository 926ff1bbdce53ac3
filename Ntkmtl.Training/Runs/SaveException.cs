namespace Ntkmtl.Training.Runs;

/// <summary>A file of a run could not be written. What was saved before is intact.</summary>
internal sealed class SaveException(Message text, Exception cause) : IOException(text.ToString(), cause)
{
    public Message Text => text;
}
