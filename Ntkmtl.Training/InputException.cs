namespace Ntkmtl.Training;

/// <summary>Bad input from the user. The message is one line that names the file, the place and the remedy.</summary>
internal sealed class InputException(Message text, Exception? cause = null) : Exception(text.ToString(), cause)
{
    /// <summary>The form in which another rank's error is raised again in this one.</summary>
    public InputException(string message, Exception? cause)
        : this((Message)message, cause)
    {
    }

    public Message Text => text;
}
