namespace Ntkmtl.Tables.Tests;

public sealed class RealTableTests
{
    private const string Beijing = "tabular/PRSA_Data_Dongsi_20130301-20170228.csv";

    [RealDataFact(Beijing)]
    public void Beijing_air_quality()
    {
        var table = Read(Beijing, rows: 35_064, numeric: 16, categorical: 2);
        Column[] targets = [.. "PM2.5 PM10 SO2 NO2 CO O3".Split(' ').Select(name => table[name])];

        Assert.Equal(16, table["wd"].AsCategories().Labels.Count);
        Assert.Equal(451, Enumerable.Range(0, table.RowCount).Count(row => targets.All(target => target.IsMissing(row))));
    }

    [RealDataFact("tabular/Frogs_MFCCs.csv")]
    public void Frog_calls()
    {
        var table = Read("tabular/Frogs_MFCCs.csv", rows: 7195, numeric: 23, categorical: 3);

        Assert.Equal(10, table["species"].AsCategories().Labels.Count);
        Assert.Contains(table.Notes, note => note.IsWarning && note.Text.ToString().Contains("RecordID"));
    }

    [RealDataFact("tabular/student-por.csv")]
    public void Students() => Read("tabular/student-por.csv", rows: 649, numeric: 16, categorical: 17);

    [RealDataFact("tabular/abalone.data")]
    public void Abalone() => Assert.Equal(
        ["F", "I", "M"], Read("tabular/abalone.data", rows: 4177, numeric: 8, categorical: 1)["column1"].AsCategories().Labels);

    [RealDataFact("tabular/emotions/emotions.arff")]
    public void Emotions() => Read("tabular/emotions/emotions.arff", rows: 593, numeric: 72, categorical: 6);

    [RealDataFact("tabular/tox21")]
    public void Tox21()
    {
        var packed = Read("tabular/tox21/tox21.csv.gz", rows: 8014, numeric: 12, categorical: 2);
        var descriptors = Read("tabular/tox21/tox21_descriptors.csv", rows: 8014, numeric: 122, categorical: 1);

        Assert.Equal(packed["SR-p53"].AsCategories().Codes, descriptors["SR-p53"].AsCategories().Codes);
    }

    private static Table Read(string path, int rows, int numeric, int categorical)
    {
        var table = TableReader.Read(Repository.Data(path), new());
        Assert.Equal(
            (rows, numeric, categorical),
            (table.RowCount, table.Columns.OfType<NumericColumn>().Count(), table.Columns.OfType<CategoricalColumn>().Count()));
        return table;
    }
}
