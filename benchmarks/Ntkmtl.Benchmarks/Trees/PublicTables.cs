using Ntkmtl.Problems.Benchmarks.Qm9;
using Ntkmtl.Problems.Tabular;

namespace Ntkmtl.Benchmarks.Trees;

/// <summary>The real tables of the comparison with boosted trees, each with the options that it calls for.</summary>
internal static class PublicTables
{
    /// <param name="folder">The folder of the tables.</param>
    /// <param name="qm9">The table that the qm9-table command wrote.</param>
    public static IEnumerable<(string Name, TableRequest Request)> All(string folder, string qm9)
    {
        TableRequest Table(string file, string targets, params string[] ignored) =>
            new(Path.Combine(folder, file), targets.Split(',')) { Reading = new() { Ignore = ignored } };

        TableRequest air = Table("AirQualityUCI.csv", "CO(GT),NOx(GT),NO2(GT),C6H6(GT)", "NMHC(GT)");
        const string Moods = "amazed-suprised,happy-pleased,relaxing-calm,quiet-still,sad-lonely,angry-aggresive";
        return
        [
            ("slump", Table("slump_test.data", "SLUMP*,FLOW*,Compressive*", "%No")),
            ("emotions", Table("emotions/emotions.arff", Moods)),
            ("students", Table("student-por.csv", "G1,G2,G3,higher")),
            ("abalone", Table("abalone.data", "column1,column9")),
            ("sarcos", Table("sarcos.csv", "torque*")),
            ("parkinsons", Table("parkinsons_updrs.data", "motor_UPDRS,total_UPDRS") with { Group = "subject#" }),
            ("frogs", Table("Frogs_MFCCs.csv", "Family,Genus,Species") with { Group = "RecordID" }),
            ("tox21", Table("tox21/tox21_descriptors.csv", "NR-*,SR-*", "mol_id")),
            ("bikes", Table("SeoulBikeData.csv", "Rented_Bike_Count,Holiday")),
            ("air", air with { Reading = air.Reading with { Missing = ["-200"] } }),
            ("qm9", new TableRequest(qm9, [.. Qm9Targets.Names])),
            ("beijing", Table("PRSA_Data_Dongsi_20130301-20170228.csv", "PM2.5,PM10,SO2,NO2,CO,O3", "No", "station")),
            ("census", Table("census-income.test.gz", "column42,column8", "column25")),
        ];
    }
}
