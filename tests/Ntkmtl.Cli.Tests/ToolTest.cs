using System.Globalization;
using System.IO.Compression;
using System.Text.Json;
using Ntkmtl.Cli.Output;
using Ntkmtl.Training;
using Ntkmtl.Training.Runs;

namespace Ntkmtl.Cli.Tests;

/// <summary>What a command printed and returned.</summary>
public sealed record Outcome(int Code, string Output, string Error)
{
    public JsonElement Json => JsonDocument.Parse(Succeeded().Output).RootElement;

    public string[][] Rows => [.. Succeeded().Output.TrimEnd('\n').Split('\n').Select(line => line.Split(','))];

    public Outcome Succeeded()
    {
        Assert.True(Code == 0, $"Exit code {Code}: {Error}");
        return this;
    }

    /// <summary>Checks for exit code 2, no results, and one error line, the last, that holds all these words.</summary>
    public void Refused(params string[] words)
    {
        Assert.True(Code == 2, $"Exit code {Code}: {Error}");
        Assert.Empty(Output);
        string line = Error.TrimEnd().Split('\n')[^1];
        Assert.StartsWith("error: ", line);
        Assert.All(words, word => Assert.Contains(word, line));
    }
}

/// <summary>Gives each test a folder with a small synthetic table, and runs the tool in this process.</summary>
public abstract class ToolTest : IDisposable
{
    private readonly DirectoryInfo folder = Directory.CreateTempSubdirectory("ntkmtl-");

    protected ToolTest() => Houses = Write("houses.csv", HouseLines(120));

    /// <summary>Inputs area, age and town; price is a number, sold is yes or no, and style has three classes.</summary>
    protected string Houses { get; }

    /// <summary>For tests that call the trainer themselves: it guards convolutions as the tool does.</summary>
    private protected static RunContext Guarded { get; } =
        new() { PrepareNetwork = network => ProcessSettings.GuardConvolutions(network) };

    protected string RunPath => PathOf("run");

    protected string CheckpointPath => Path.Combine(RunPath, RunFolder.CheckpointFile);

    public void Dispose()
    {
        folder.Delete(recursive: true);
        GC.SuppressFinalize(this);
    }

    protected static IEnumerable<string> HouseLines(int rows)
    {
        yield return "area,age,town,price,sold,style";
        var random = new RandomStream(7, Draw.Data);
        for (int row = 0; row < rows; row++)
        {
            int area = 40 + random.Next(160), age = random.Next(80), town = random.Next(3);
            string price = row % 9 == 0 ? "" : $"{(2000 * area) + (30_000 * town) + random.Next(5000)}";
            string[] towns = ["Aston", "Brook", "Cliff"], styles = ["flat", "terrace", "villa"];
            yield return $"{area},{(row % 17 == 0 ? "" : age)},{towns[town]},{price},{(age < 40 ? "yes" : "no")},{styles[town]}";
        }
    }

    protected static Outcome Run(params string[] args) => Run(CancellationToken.None, args);

    protected static Outcome Run(CancellationToken cancellation, params string[] args)
    {
        using StringWriter output = new(), error = new();
        int code = CommandLine.Run(args, new Terminal(output, error), cancellation);
        return new Outcome(code, output.ToString(), error.ToString());
    }

    protected static double Number(string text) => double.Parse(text, CultureInfo.InvariantCulture);

    protected static double Metric(JsonElement result, string task, string metric) =>
        result.GetProperty("tasks").EnumerateArray().Single(each => each.GetProperty("name").GetString() == task)
            .GetProperty("metrics").GetProperty(metric).GetDouble();

    /// <summary>Checks that two runs have bit-identical weights, optimiser and method state, and the same history.</summary>
    protected static void AssertSameRun(string expected, string actual)
    {
        using Checkpoint one = RunFolder.Read(expected), other = RunFolder.Read(actual);
        foreach (string part in new[] { Checkpoint.LastWeights, Checkpoint.BestWeights, "optimizer.safetensors", "weighter.bin" })
        {
            Assert.True(one.Read(part).SequenceEqual(other.Read(part)), $"{part} differs.");
        }

        static string Timeless(RunRecord run) =>
            Json.Text(run with { History = [.. run.History.Select(epoch => epoch with { Seconds = 0 })] });
        Assert.Equal(Timeless(one.Run), Timeless(other.Run));
    }

    protected string PathOf(string name) => Path.Combine(folder.FullName, name);

    protected string Write(string name, IEnumerable<string> lines)
    {
        File.WriteAllLines(PathOf(name), lines);
        return PathOf(name);
    }

    /// <summary>A command on the houses with a tiny network. An option that is given replaces its default.</summary>
    protected string[] Arguments(string command, params string[] options)
    {
        string[][] defaults =
            [["--targets", "style,price,sold"], ["--epochs", "2"], ["--width", "8"], ["--depth", "2"], ["--out", RunPath]];
        return [command, Houses, .. defaults.Where(pair => !options.Contains(pair[0])).SelectMany(pair => pair), .. options];
    }

    protected Outcome Train(params string[] options) => Run(Arguments("train", options));

    protected Outcome Compare(params string[] options) => Run(Arguments("compare", options));

    protected void EditCheckpoint(string part, Func<string, string> edit)
    {
        using ZipArchive archive = ZipFile.Open(CheckpointPath, ZipArchiveMode.Update);
        ZipArchiveEntry entry = archive.GetEntry(part)!;
        string text;
        using (var reader = new StreamReader(entry.Open()))
        {
            text = reader.ReadToEnd();
        }

        entry.Delete();
        using var writer = new StreamWriter(archive.CreateEntry(part).Open());
        writer.Write(edit(text));
    }
}
