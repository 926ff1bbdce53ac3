namespace Ntkmtl.Tables;

/// <summary>Categories. To match labels between two tables, compare them through <see cref="Names.Normalize"/>.</summary>
internal sealed class CategoricalColumn(ColumnSpec spec, int[] codes, IReadOnlyList<string> labels) : Column(spec)
{
    /// <summary>For each row an index into <see cref="Labels"/>, or -1 where the value is missing.</summary>
    public ReadOnlySpan<int> Codes => codes;

    public IReadOnlyList<string> Labels => labels;

    public override int Count => codes.Length;

    public override bool IsMissing(int row) => codes[row] < 0;

    public override CategoricalColumn AsCategories() => this;
}
