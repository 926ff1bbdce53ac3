using Ntkmtl.Tables;
using Ntkmtl.Training;

namespace Ntkmtl.Problems.Tabular;

/// <summary>The columns that pass from a table into its answers, as CSV cells.</summary>
/// <param name="table">The table.</param>
/// <param name="answers">The names of the answers' columns.</param>
internal sealed class KeptColumns(Table table, IReadOnlyCollection<string> answers)
{
    /// <summary>A kept target must not be taken for its answer.</summary>
    public IEnumerable<string> Header => table.Kept.Select(column =>
        answers.Any(answer => Names.Normalize(answer) == Names.Normalize(column.Name)) ? $"{column.Name} (given)" : column.Name);

    public IEnumerable<string> Cells(int row) =>
        table.Kept.Select(column => column.IsMissing(row) ? "" : Csv.Cell(column.Labels[column.Codes[row]]));
}
