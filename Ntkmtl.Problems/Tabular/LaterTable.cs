using Ntkmtl.Tables;

namespace Ntkmtl.Problems.Tabular;

/// <summary>Reads another file as the training file was read.</summary>
internal static class LaterTable
{
    /// <param name="path">The file.</param>
    /// <param name="given">What the user says of this file.</param>
    /// <param name="trained">How the training file was read.</param>
    /// <param name="columns">The columns to read.</param>
    public static Table Read(string path, TableOptions given, TableOptions trained, IReadOnlyList<ColumnSpec> columns)
    {
        TableOptions inferring = given with
        {
            Columns = columns,
            Missing = [.. given.Missing, .. trained.Missing],
            Numeric = [.. given.Numeric, .. trained.Numeric],
            SkipBadRows = given.SkipBadRows || trained.SkipBadRows,
            SecondHeader = trained.SecondHeader,
            FirstRules = trained.FirstRules,
            KeepEmptyRows = true,
        };
        bool headerGiven = given.NoHeader || given.HeaderLine is not null;
        TableOptions asTrained = inferring with
        {
            Separator = given.Separator ?? trained.Separator,
            Encoding = given.Encoding ?? trained.Encoding,
            Sheet = given.Sheet ?? trained.Sheet,
            HeaderLine = headerGiven ? given.HeaderLine : trained.HeaderLine,
            NoHeader = headerGiven ? given.NoHeader : trained.NoHeader,
        };

        // New rows most likely come from where the training file came from.
        return TableReader.Read(path, asTrained, TableLimits.Default, fallback: asTrained == inferring ? null : inferring);
    }
}
