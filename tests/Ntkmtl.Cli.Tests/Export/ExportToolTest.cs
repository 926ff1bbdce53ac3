using System.Globalization;
using System.Text.Json.Nodes;
using Microsoft.ML.OnnxRuntime;
using Microsoft.ML.OnnxRuntime.Tensors;

namespace Ntkmtl.Cli.Tests.Export;

/// <summary>Feeds a file's cells to an exported model as a program would, and compares with <c>predict</c>.</summary>
public abstract class ExportToolTest : ToolTest
{
    protected string OnnxPath => PathOf("model.onnx");

    protected double Tolerance { get; set; } = 1e-4;

    protected static JsonArray Metadata(InferenceSession session, string key) =>
        JsonNode.Parse(session.ModelMetadata.CustomMetadataMap[$"ntkmtl.{key}"])!.AsArray();

    /// <summary>Cells that hold no separator, with or without quotes.</summary>
    protected static string[][] Cells(string path, char separator = ',') =>
        [.. File.ReadLines(path).Select(line => Array.ConvertAll(line.Split(separator), cell => cell.Trim('"')))];

    /// <summary>Writes a table's first rows again, with every seventh cell empty and every eleventh text unknown.</summary>
    protected string Spoiled(string path, int rows, char separator = ',')
    {
        string[][] cells = Cells(path, separator);
        int count = 0;
        string Spoil(string cell) => ++count % 7 == 0 ? "" : count % 11 == 0 && IsText(cell) ? "never seen" : cell;
        static bool IsText(string cell) => cell is not ("" or "NA") && char.IsLetter(cell[0]);
        IEnumerable<IEnumerable<string>> spoiled = cells.Skip(1).Take(rows).Select(row => row.Select(Spoil));
        return Write("spoiled.csv", spoiled.Prepend(cells[0]).Select(row => string.Join(',', row)));
    }

    /// <summary>Exports the test's run, unless that has been done.</summary>
    protected InferenceSession Export(string run)
    {
        if (!File.Exists(OnnxPath))
        {
            Run("export", run, OnnxPath).Succeeded();
        }

        return OnnxSessions.Open(OnnxPath);
    }

    /// <param name="run">The run.</param>
    /// <param name="table">The rows, for <c>predict</c>.</param>
    /// <param name="own">Makes the inputs that are no plain cells, or gives null.</param>
    /// <param name="options">More arguments for <c>predict</c>.</param>
    protected void AssertAnswersAsPredict(
        string run, string table, Func<string, string[], NamedOnnxValue?>? own = null, params string[] options)
    {
        using InferenceSession session = Export(run);
        string[][] rows = Cells(table), predicted = Run(["predict", run, table, "--probabilities", .. options]).Rows;
        NamedOnnxValue Input(JsonNode? column)
        {
            string name = (string)column!["name"]!;
            string[] cells = Column(rows, name);
            Type type = session.InputMetadata[name].ElementType;
            return own?.Invoke(name, cells) ?? Feed(name, (string)column["kind"]!, type, cells);
        }

        using var results = session.Run([.. Metadata(session, "columns").Select(Input)]);
        Dictionary<string, object> outputs = results.ToDictionary(result => result.Name, result => result.Value);
        foreach (JsonNode? task in Metadata(session, "tasks"))
        {
            AssertTask(task!, outputs, rows, predicted);
        }
    }

    private protected virtual void AssertTask(
        JsonNode task, Dictionary<string, object> outputs, string[][] rows, string[][] predicted)
    {
        string name = (string)task["name"]!;
        if (task["labels"] is not JsonArray labels)
        {
            double[] expected = [.. Column(predicted, name).Select(cell => Value((string)task["kind"]!, cell))];
            double[] actual = outputs[name] is Tensor<double> wide ? [.. wide] : [.. (Tensor<float>)outputs[name]];

            // The network works in the target's standard deviations, and the answer is then rounded to float.
            double[] truth = [.. Column(rows, name).Select(cell => Value((string)task["kind"]!, cell)).Where(double.IsFinite)];
            double mean = truth.Average(), deviation = Math.Sqrt(truth.Average(value => Math.Pow(value - mean, 2)));
            AssertClose(expected, actual, (Tolerance * deviation) + (2e-7 * expected.Max(Math.Abs)));
            return;
        }

        Assert.Equal(Column(predicted, name), (Tensor<string>)outputs[name]);
        float[][] shares = [.. ((Tensor<float>)outputs[(string)task["probabilities"]!]).Chunk(labels.Count)];
        foreach (var (index, label) in labels.Index())
        {
            double[] expected = [.. Column(predicted, $"{name}={label}").Select(Number)];
            AssertClose(expected, [.. shares.Select(row => row[index])], Tolerance);
        }
    }

    protected static string[] Column(string[][] rows, string name) =>
        [.. rows.Skip(1).Select(row => row[Array.IndexOf(rows[0], name)])];

    protected static void AssertClose(double[] expected, double[] actual, double tolerance)
    {
        Assert.Equal(expected.Length, actual.Length);
        Assert.InRange(expected.Zip(actual, (one, other) => Math.Abs(one - other)).Max(), 0, tolerance);
        Assert.DoesNotContain(double.NaN, actual);
    }

    private static NamedOnnxValue Feed(string name, string kind, Type type, string[] cells)
    {
        NamedOnnxValue Of<T>(IEnumerable<T> values) =>
            NamedOnnxValue.CreateFromTensor(name, new DenseTensor<T>(values.ToArray(), [cells.Length]));
        if (type == typeof(string))
        {
            return Of(cells);
        }

        IEnumerable<double> values = cells.Select(cell => Value(kind, cell));
        return type == typeof(double) ? Of(values) : Of(values.Select(value => (float)value));
    }

    private static double Value(string kind, string cell) => kind switch
    {
        _ when cell is "" or "NA" => double.NaN,
        "date" => (DateTime.Parse(cell, CultureInfo.InvariantCulture) - DateTime.UnixEpoch).TotalDays,
        "time" when cell.Contains(':') => TimeSpan.Parse(cell, CultureInfo.InvariantCulture).TotalHours,
        _ => Number(cell.Replace("kg", "", StringComparison.Ordinal)),
    };
}
