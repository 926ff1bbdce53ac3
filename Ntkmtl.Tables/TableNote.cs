namespace Ntkmtl.Tables;

/// <summary>Something that the reader inferred, or a warning, as one line for the user.</summary>
internal sealed record TableNote(TableMessage Text, bool IsWarning = false)
{
    /// <summary>All the columns that a warning is about, of which its text may name only the first few.</summary>
    public IReadOnlyList<string> Columns { get; init; } = [];

    public static TableNote Warning(IEnumerable<string> columns, TableMessage text) =>
        new(text, IsWarning: true) { Columns = [.. columns] };
}
