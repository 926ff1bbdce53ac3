namespace Ntkmtl.Tables;

/// <summary>A file that cannot be read as a table. The message is one line that names the place and the remedy.</summary>
internal sealed class TableException(TableMessage text, Exception? cause = null) : Exception(text.ToString(), cause)
{
    public TableMessage Text => text;
}
