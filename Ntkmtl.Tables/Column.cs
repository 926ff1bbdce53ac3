namespace Ntkmtl.Tables;

/// <summary>A <see cref="NumericColumn"/> (numbers, dates or times) or a <see cref="CategoricalColumn"/>.</summary>
internal abstract class Column(ColumnSpec spec)
{
    /// <summary>Store this with a model, and pass it in <see cref="TableOptions.Columns"/> to read a later file alike.</summary>
    public ColumnSpec Spec => spec;

    public string Name => spec.Name;

    public ColumnKind Kind => spec.Kind;

    public abstract int Count { get; }

    public abstract bool IsMissing(int row);

    /// <summary>The column as class labels. Numbers come in ascending order, text in the order of its normalised form.</summary>
    public abstract CategoricalColumn AsCategories();
}
