namespace Ntkmtl.Training;

/// <summary>Bad input from the user. The message is one line that names the file, the place and the remedy.</summary>
internal sealed class InputException(Message text, Exception? cause = null) : Exception(text.ToString(), cause)
{
    public Message Text => text;
}
