namespace Ntkmtl.Tables;

/// <summary>A file that cannot be read as a table. The message is one line that names the place and the remedy.</summary>
internal sealed class TableException(string message, Exception? cause = null) : Exception(message, cause);
