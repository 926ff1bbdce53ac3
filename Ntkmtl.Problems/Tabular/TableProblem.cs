using System.Numerics;
using System.Text.Json.Nodes;
using Ntkmtl.Models.Embedded;
using Ntkmtl.Problems.Tabular.Embedded;
using Ntkmtl.Tables;
using Ntkmtl.Training;
using Ntkmtl.Training.Metrics;
using Ntkmtl.Training.Reports;
using Ntkmtl.Training.Runs;
using static TorchSharp.torch;

namespace Ntkmtl.Problems.Tabular;

/// <summary>A table split by one seed, with its encodings fitted on the training rows alone.</summary>
internal sealed class TableProblem : SupervisedProblem
{
    public const string KindName = "table";

    // A weight, its gradient and Adam's two moments, and their copies while a checkpoint is written.
    private const int BytesPerWeight = 32;

    // Adam's state is saved from one array, which holds 2 GB.
    private const double MostWeights = 250e6;

    private readonly TableData data;
    private readonly LabelledRows[] parts;
    private readonly IRowEncoder[] encoders;

    public TableProblem(TableData data, long seed)
    {
        this.data = data;
        parts = TableSplit.Parts(data, seed);
        int[] training = parts[(int)Split.Training].Rows;
        Scaling Scale(NumericColumn column, int[] rows) => data.Request.RawTargets ? Scaling.None : Scaling.Fit(column, rows);
        var shape = new EmbeddedShape(data.Request.Width, data.Request.Depth, data.Request.Dropout);
        Design = new TableDesign(
            data.Request.Reading,
            data.Request.Embeddings ? [] : [.. data.Inputs.Select(column => InputEncoding.Fit(column, training))],
            [.. data.Targets.Select(target => TargetEncoding.Fit(data, target, training, Scale))],
            data.Request.Width,
            data.Request.Depth)
        {
            Sharing = data.Request.Sharing is SharingKind.Plain or SharingKind.Mmoe ? null : data.Request.Sharing,
            Experts = data.Request.Experts,
            Embedded = data.Request.Embeddings ? EmbeddedDesign.Fit(data, training, [shape]) : null,
        };
        RequireMemory();
        encoders = [.. parts.Select(part => Design.CreateEncoder(part.Table))];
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

    public override JsonObject Identity => SplitFacts.Identity(data, data.Digest, Design.Targets).With(new
    {
        data.Request.RawTargets,
        Design.Width,
        Design.Depth,
        Design.Sharing,
        Design.Experts,
        Embeddings = data.Request.Embeddings ? (bool?)true : null,
        Dropout = data.Request.Embeddings ? (double?)data.Request.Dropout : null,
    });

    public override JsonNode Preprocessing => Json.Object(Design);

    public override int? Threads => Design.Threads;

    public override bool HasDenseTrunk => Design is { Embedded: null, Sharing: null, Experts: null };

    public override int Count(Split split) => parts[(int)split].Rows.Length;

    public override ITaskModel CreateModel(IReadOnlyList<int> tasks) => Design.CreateModel(tasks);

    public override IMetricAccumulator Measure(int task) => Design.Targets[task].Measure();

    public override IFurtherAccumulator MeasureFurther(int task) => TargetMeasure.For(Design.Targets[task]);

    public override Explanation Explain(ITaskModel model, RunContext context)
    {
        IReadOnlyList<Tensor> Predict(Tensor rows) => model.Predict(new Batch([rows], []).For([], context.Device).Inputs);
        var test = new AnsweredRows(parts[(int)Split.Test], encoders[(int)Split.Test], Predict);
        double weights = model.Module.parameters().Sum(parameter => parameter.numel());
        return new Explainer([test], Design.Targets, context.Cancellation).Explain(weights);
    }

    public override Batch Load(Split split, ReadOnlySpan<int> rows, RandomStream? augmentation)
    {
        LabelledRows part = parts[(int)split];
        int[] ofTable = part.At(rows);
        Tensor Labels(TargetEncoding encoding, Column column) =>
            tensor(Array.ConvertAll(ofTable, row => encoding.Encode(column, row)));
        return new Batch([encoders[(int)split].Encode(ofTable)], [.. Design.Targets.Zip(part.Targets, Labels)]);
    }

    /// <summary>What was inferred and decided, for the user to check.</summary>
    public IEnumerable<string> Notes()
    {
        yield return SplitFacts.RowsNote(data, this);
        foreach (string warning in data.TestFile is null ? [] : encoders[(int)Split.Test].Warnings())
        {
            yield return $"warning: {data.Request.TestPath}: {warning}";
        }

        foreach (string note in DesignNotes.Of(data, Design))
        {
            yield return note;
        }
    }

    // The system would otherwise end the process without a word.
    private void RequireMemory()
    {
        double weights = Design.Width * (Design.Inputs.Sum(input => (double)input.Width) + ((Design.Depth - 1.0) * Design.Width));
        weights = Design.Embedded?.Networks[0].Weights(Design.Embedded.Inputs) ?? (weights * TableSharing.Copies(Design));
        double needed = weights * BytesPerWeight, available = GC.GetGCMemoryInfo().TotalAvailableMemoryBytes;
        if (needed > available || weights > MostWeights)
        {
            throw data.Bad($"a network of {weights / 1e6:0} million weights is too large to train and save here. " +
                $"Lower {ProblemSetting.Width} or {ProblemSetting.Depth}, or {TableSetting.Ignore} some columns.");
        }
    }
}
