using Ntkmtl.Tables;

namespace Ntkmtl.Problems.Tabular;

/// <summary>What the user asks of a table.</summary>
internal sealed record TableRequest(string Path, IReadOnlyList<string> Targets)
{
    /// <summary>What folders and reports call the table.</summary>
    public string Name => Path == TableReader.StandardInput ? "input" : System.IO.Path.GetFileName(Path).Split('.')[0];

    public TableOptions Reading { get; init; } = new();

    /// <summary>The kinds of some targets, in place of those inferred.</summary>
    public IReadOnlyList<(string Target, TargetKind Kind)> Kinds { get; init; } = [];

    /// <summary>A column whose equal values must not be spread over the splits. It is no input.</summary>
    public string? Group { get; init; }

    /// <summary>A file of test rows. No row of the table is then held out for the test.</summary>
    public string? TestPath { get; init; }

    /// <summary>A column that says whether each row is for training, validation or the test. It is no input.</summary>
    public string? SplitColumn { get; init; }

    /// <summary>Columns that order the rows in time, the coarsest first. The latest rows are then held out.</summary>
    public IReadOnlyList<string> TimeColumns { get; init; } = [];

    public bool RawTargets { get; init; }

    public int Width { get; init; } = 128;

    public int Depth { get; init; } = 3;

    public SharingKind Sharing { get; init; }

    /// <summary>The number of shared experts, or null for a way of sharing that has none.</summary>
    public int? Experts { get; init; }

    /// <summary>Whether the network is the one with embeddings, of which a fit blends several.</summary>
    public bool Embeddings { get; init; }

    /// <summary>The share of that network's hidden units that each training step leaves out.</summary>
    public double Dropout { get; init; }

    /// <summary>The reading options, with what the rest of the request tells of the table.</summary>
    public TableOptions FullReading() => Reading with
    {
        Targets = Targets,
        Group = Group,
        Splitting = SplitColumn is null ? TimeColumns : [SplitColumn],
        Classes = [.. Kinds.Where(given => given.Kind == TargetKind.Classes).Select(given => given.Target)],
    };
}
