using System.Runtime.InteropServices;

namespace Ntkmtl.Benchmarks.Trees;

/// <summary>Rows of features, one after the other, with a label for each.</summary>
internal sealed record TreeRows(float[] Features, float[] Labels, int Columns);

/// <summary>
/// One LightGBM model. It calls the native library that ML.NET runs, because ML.NET's trainer has no absolute loss.
/// </summary>
internal sealed class Booster : IDisposable
{
    private const string Library = "lib_lightgbm";
    private const int Float32 = 0, RowMajor = 1, RawScore = 1, FirstValidationSet = 1;

    private readonly List<nint> datasets = [];
    private readonly nint handle;

    public Booster(string parameters, TreeRows training, TreeRows? validation)
    {
        nint Dataset(TreeRows rows, nint reference)
        {
            var (features, labels, columns) = rows;
            Check(LGBM_DatasetCreateFromMat(
                features, Float32, labels.Length, columns, RowMajor, Text(parameters), reference, out nint dataset));
            Check(LGBM_DatasetSetField(dataset, Text("label"), rows.Labels, rows.Labels.Length, Float32));
            datasets.Add(dataset);
            return dataset;
        }

        Check(LGBM_BoosterCreate(Dataset(training, reference: 0), Text(parameters), out handle));
        if (validation is not null)
        {
            Check(LGBM_BoosterAddValidData(handle, Dataset(validation, datasets[0])));
        }
    }

    public void AddRound() => Check(LGBM_BoosterUpdateOneIter(handle, out _));

    public double ValidationMetric()
    {
        Check(LGBM_BoosterGetEval(handle, FirstValidationSet, out _, out double value));
        return value;
    }

    /// <summary>The raw scores of the first so many rounds, row by row.</summary>
    public double[] Predict(TreeRows rows, int outputs, int rounds)
    {
        var (features, labels, columns) = rows;
        double[] scores = new double[labels.Length * outputs];
        Check(LGBM_BoosterPredictForMat(
            handle, features, Float32, labels.Length, columns, RowMajor, RawScore, 0, rounds, Text(""), out _, scores));
        return scores;
    }

    public void Dispose()
    {
        Check(LGBM_BoosterFree(handle));
        datasets.ForEach(dataset => Check(LGBM_DatasetFree(dataset)));
    }

    private static byte[] Text(string text) => System.Text.Encoding.UTF8.GetBytes(text + "\0");

    private static void Check(int code)
    {
        if (code != 0)
        {
            throw new InvalidOperationException($"LightGBM: {Marshal.PtrToStringUTF8(LGBM_GetLastError())}");
        }
    }

    [DllImport(Library)]
    private static extern nint LGBM_GetLastError();

    [DllImport(Library)]
    private static extern int LGBM_DatasetCreateFromMat(
        float[] data, int type, int rows, int columns, int rowMajor, byte[] parameters, nint reference, out nint dataset);

    [DllImport(Library)]
    private static extern int LGBM_DatasetSetField(nint dataset, byte[] field, float[] values, int count, int type);

    [DllImport(Library)]
    private static extern int LGBM_DatasetFree(nint dataset);

    [DllImport(Library)]
    private static extern int LGBM_BoosterCreate(nint dataset, byte[] parameters, out nint booster);

    [DllImport(Library)]
    private static extern int LGBM_BoosterAddValidData(nint booster, nint dataset);

    [DllImport(Library)]
    private static extern int LGBM_BoosterUpdateOneIter(nint booster, out int finished);

    [DllImport(Library)]
    private static extern int LGBM_BoosterGetEval(nint booster, int dataset, out int count, out double onlyMetric);

    [DllImport(Library)]
    private static extern int LGBM_BoosterPredictForMat(
        nint booster, float[] data, int type, int rows, int columns, int rowMajor, int kind, int firstRound, int rounds,
        byte[] parameters, out long count, [Out] double[] scores);

    [DllImport(Library)]
    private static extern int LGBM_BoosterFree(nint booster);
}
