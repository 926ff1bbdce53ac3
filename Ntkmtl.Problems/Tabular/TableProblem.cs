using System.Numerics;
using System.Text.Json.Nodes;
using Ntkmtl.Tables;
using Ntkmtl.Training;
using Ntkmtl.Training.Metrics;
using Ntkmtl.Training.Runs;
using static TorchSharp.torch;

namespace Ntkmtl.Problems.Tabular;

/// <summary>A table split by one seed, with its encodings fitted on the training rows alone.</summary>
internal sealed class TableProblem : SupervisedProblem
{
    public const string KindName = "table";
    private const int WidestSingleThreaded = 256;

    // A weight, its gradient and Adam's two moments, and their copies while a checkpoint is written.
    private const int BytesPerWeight = 32;

    // Adam's state is saved from one array, which holds 2 GB.
    private const double MostWeights = 250e6;

    private readonly TableData data;
    private readonly int[][] rowsOfSplit;
    private readonly InputEncoder encoder;

    public TableProblem(TableData data, long seed)
    {
        this.data = data;
        rowsOfSplit = TableSplit.Rows(data, seed);
        int[] training = rowsOfSplit[(int)Split.Training];
        Design = new TableDesign(
            data.Request.Reading,
            [.. data.Inputs.Select(column => InputEncoding.Fit(column, training))],
            [.. data.Targets.Select(target => Fit(target, training))],
            data.Request.Width,
            data.Request.Depth)
        {
            Experts = data.Request.Experts,
        };
        RequireMemory();
        encoder = new InputEncoder(data.Table, Design.Inputs);
        Tasks = [.. Design.Targets.Select(target => target.Task())];
    }

    public TableDesign Design { get; }

    public override string Kind => KindName;

    public override IReadOnlyList<TaskInfo> Tasks { get; }

    // About a hundred steps an epoch, so that small tables learn and large ones do not crawl.
    public override TrainingSettings Defaults => new(
        Epochs: 30,
        BatchSize: (int)Math.Clamp(BitOperations.RoundUpToPowerOf2((uint)data.Rows.Length / 150), 32, 256),
        LearningRate: 1e-3);

    public override JsonObject Identity => Json.Object(new
    {
        Targets = string.Join(",", Design.Targets.Select(target => target.Name)),
        Group = data.Group?.Name,
        Data = data.Digest,
        Kind = Design.Targets.Select(target => target.Kind),
        data.Request.RawTargets,
        Design.Width,
        Design.Depth,
        Design.Experts,
    });

    public override JsonNode Preprocessing => Json.Object(Design);

    // Small matrices gain little from threads, and one thread gives the same numbers whatever the machine's core count.
    public override int? Threads => Design.Width <= WidestSingleThreaded ? 1 : null;

    public override bool HasDenseTrunk => true;

    public override int Count(Split split) => rowsOfSplit[(int)split].Length;

    public override ITaskModel CreateModel(IReadOnlyList<int> tasks) => Design.CreateModel(tasks);

    public override IMetricAccumulator Measure(int task) => Design.Targets[task].Measure();

    public override Batch Load(Split split, ReadOnlySpan<int> rows, RandomStream? augmentation)
    {
        int[] ofSplit = rowsOfSplit[(int)split], ofTable = new int[rows.Length];
        for (int i = 0; i < rows.Length; i++)
        {
            ofTable[i] = ofSplit[rows[i]];
        }

        Tensor Labels(TargetEncoding encoding, TableTarget target) =>
            tensor(Array.ConvertAll(ofTable, row => encoding.Encode(target.Column, row)));
        return new Batch([encoder.Encode(ofTable)], [.. Design.Targets.Zip(data.Targets, Labels)]);
    }

    /// <summary>What was inferred and decided, for the user to check.</summary>
    public IEnumerable<string> Notes()
    {
        int unlabelled = data.Table.RowCount - data.Rows.Length;
        yield return $"Rows: {Count(Split.Training)} for training, {Count(Split.Validation)} for validation, " +
            $"{Count(Split.Test)} for the test" + (unlabelled > 0 ? $"; {unlabelled} without any target are left out." : ".");
        yield return $"Inputs: {Names.List([.. data.Inputs.Select(column => column.Name)])}.";
        foreach (var kind in Design.Targets.GroupBy(target => target.Kind))
        {
            string names = Names.List([.. kind.Select(target => target.Name)]);
            yield return $"{kind.Key}, measured by {kind.First().Task().Metrics[0].Name}: {names}.";
        }

        var crowded = data.Inputs.OfType<CategoricalColumn>().Where(column => column.Labels.Count > InputEncoding.MostCategories);
        if (crowded.Select(column => column.Name).ToList() is { Count: > 0 } columns)
        {
            yield return $"There are more than {InputEncoding.MostCategories} categories in {Names.List(columns)}. The model " +
                $"tells the {InputEncoding.MostCategories} commonest apart and treats the others alike.";
        }
    }

    // The system would otherwise end the process without a word.
    private void RequireMemory()
    {
        double weights = Design.Width * (Design.Inputs.Sum(input => (double)input.Width) + ((Design.Depth - 1.0) * Design.Width));
        weights *= Design.Experts ?? 1;
        double needed = weights * BytesPerWeight, available = GC.GetGCMemoryInfo().TotalAvailableMemoryBytes;
        if (needed > available || weights > MostWeights)
        {
            throw data.Bad($"a network of {weights / 1e6:0} million weights is too large to train and save here. " +
                $"Lower {ProblemSetting.Width} or {ProblemSetting.Depth}, or {TableSetting.Ignore} some columns.");
        }
    }

    private TargetEncoding Fit(TableTarget target, int[] training)
    {
        Column column = target.Column;
        if (training.All(column.IsMissing))
        {
            throw data.Bad(
                $"the target {Names.Quote(column.Name)} has no value in the training rows. " +
                $"Move it from {ProblemSetting.Targets} to {TableSetting.Ignore}.");
        }

        Scaling scaling = column is NumericColumn numbers && !data.Request.RawTargets
            ? Scaling.Fit(numbers, training)
            : Scaling.None;
        return new TargetEncoding(
            column.Name,
            target.Kind,
            (column as CategoricalColumn)?.Labels ?? [],
            scaling.Deviation > 0 ? scaling : scaling with { Deviation = 1 },
            column.Kind == ColumnKind.Date);
    }
}
