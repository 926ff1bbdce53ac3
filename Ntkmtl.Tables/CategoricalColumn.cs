namespace Ntkmtl.Tables;

/// <summary>Categories. To match labels between two tables, compare them through <see cref="ColumnSpec.KeyOf"/>.</summary>
internal sealed class CategoricalColumn(ColumnSpec spec, int[] codes, IReadOnlyList<string> labels) : Column(spec)
{
    /// <summary>For each row an index into <see cref="Labels"/>, or -1 where the value is missing.</summary>
    public ReadOnlySpan<int> Codes => codes;

    public IReadOnlyList<string> Labels => labels;

    /// <summary>Two spellings that count as one category, quoted, or null if there are none.</summary>
    public string? Merged { get; init; }

    /// <summary>A word such as NA that was read as missing and could be a label, or null if there is none.</summary>
    public string? DroppedWord { get; init; }

    public override int Count => codes.Length;

    public override bool IsMissing(int row) => codes[row] < 0;

    public override CategoricalColumn AsCategories() => this;
}
