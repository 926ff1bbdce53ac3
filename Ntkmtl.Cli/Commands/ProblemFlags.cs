using System.CommandLine;
using Ntkmtl.Cli.Output;
using Ntkmtl.Distributed;
using Ntkmtl.Problems.Pictures;
using Ntkmtl.Problems.Tabular;
using Ntkmtl.Training;

namespace Ntkmtl.Cli.Commands;

/// <summary>The data, read once: a name for the output folder, and the problem for each seed.</summary>
internal sealed record ProblemSource(string Name, Func<long, Problem> ForSeed)
{
    /// <summary>The report's heading, where that is not the name.</summary>
    public string? Title { get; init; }

    /// <summary>Whether a comparison is against the paper's single-task row.</summary>
    public bool TakesPaperRow { get; init; }
}

/// <summary>The options that say what to learn and with which network.</summary>
internal sealed class ProblemFlags(MpiJob job, CancellationToken cancellation)
{
    private readonly Argument<string?> data = new("DATA")
    {
        Description =
            "A table (CSV, TSV, ARFF, Parquet, xlsx) that may name pictures, a benchmark's data, or a .dll of environments.",
        Arity = ArgumentArity.ZeroOrOne,
    };

    private readonly ColumnFlags columns = new();
    private readonly Option<bool> rawTargets = Flags.Switch("--raw-targets", "Do not standardise numeric targets.");
    private readonly Option<int?> width = Flags.Whole(
        "--width",
        "The width of the network. [default: 128; 16 for pictures; 64 for a benchmark; 50 for an equation; 400 for SAC]",
        1,
        16_384);
    private readonly Option<int?> depth = Flags.Whole(
        "--depth", "The number of hidden layers, or of a picture encoder's. [default: 3; all of them for pictures]", 1, 100);
    private readonly SharingFlags sharing = new();
    private readonly Option<bool> embeddings =
        Flags.Switch("--embeddings", "Use the network of 'ntkmtl fit': embedded columns, calendar parts and absolute error.");
    private readonly Option<double?> dropout = Flags.Share("--dropout", "The dropout of that network. [default: 0]");
    private readonly PictureFlags pictures = new();
    private readonly ReadingFlags reading = new();
    private readonly BenchmarkFlags benchmark = new();

    public void AddTo(Command command, IEnumerable<Option> between)
    {
        command.Add(data);
        Option[] network = [rawTargets, width, depth, .. sharing.All, embeddings, dropout, .. pictures.All, .. benchmark.All];
        foreach (Option option in (Option[])[columns.Targets, .. between, .. columns.Others, .. network, .. reading.All])
        {
            command.Add(option);
        }
    }

    public ProblemSource Open(ParseResult parsed, Terminal terminal)
    {
        Option[] notForPictures = [.. sharing.All, embeddings, dropout];
        Option[] forTables =
            [columns.Targets, .. columns.Others, rawTargets, depth, .. notForPictures, .. pictures.All, .. reading.All];
        if (benchmark.Open(parsed, parsed.GetValue(data), parsed.GetValue(width), forTables, terminal) is { } source)
        {
            return source;
        }

        string path = parsed.GetValue(data)!;
        TableRequest request = columns.ReadWithTargets(parsed, path, reading);
        if (!parsed.GetValue(embeddings) && parsed.GetValue(dropout) is not null)
        {
            throw new InputException("--dropout needs --embeddings.");
        }

        PictureRequest ofPictures = pictures.Read(parsed, parsed.GetValue(width), parsed.GetValue(depth));
        var table = TableData.Read(sharing.Apply(parsed, request with
        {
            Reading = request.Reading with { FirstRules = ResumesFirstRules(parsed) },
            RawTargets = parsed.GetValue(rawTargets),
            Embeddings = parsed.GetValue(embeddings),
            Dropout = parsed.GetValue(dropout) ?? 0,
            Width = parsed.GetValue(width) ?? request.Width,
            Depth = parsed.GetValue(depth) ?? request.Depth,
        }));
        string name = request.Name;
        if (table.Photos.Count > 0)
        {
            BenchmarkFlags.Refuse(parsed, notForPictures, "is not for a table with pictures");
            return PictureFlags.Open(name, table, ofPictures, terminal, cancellation);
        }

        pictures.RefuseFor(table, parsed);
        bool described = false;
        return new ProblemSource(name, seed =>
        {
            var problem = new TableProblem(table, seed);
            if (!described)
            {
                described = true;
                table.Notes().ToList().ForEach(terminal.Note);
                problem.Notes().ToList().ForEach(terminal.Note);
                terminal.Note("This trains what the options say. For the best model of a table, use 'ntkmtl fit'.");
            }

            return problem;
        });
    }

    // A run goes on reading its table as it began to. Only rank 0 has the folder.
    private bool ResumesFirstRules(ParseResult parsed) =>
        parsed.GetValue<bool>("--resume") && parsed.GetValue<string?>("--out") is { } folder
        && job.Any(job.Rank == 0 && StoredRules.AreFirstIn(folder));
}
