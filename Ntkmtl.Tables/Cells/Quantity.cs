namespace Ntkmtl.Tables.Cells;

/// <summary>A number that its file shows with a unit, as a spreadsheet shows 55% or $5.</summary>
internal sealed record Quantity(double Value, string Unit)
{
    public override string ToString() => Unit switch
    {
        "%" => NumericColumn.Label(Value) + Unit,
        [var symbol] when NumberText.IsCurrency(symbol) => Unit + NumericColumn.Label(Value),
        _ => $"{NumericColumn.Label(Value)} {Unit}",
    };
}
