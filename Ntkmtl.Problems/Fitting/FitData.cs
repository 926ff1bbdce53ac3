using System.Text.Json.Nodes;
using Ntkmtl.Models.Embedded;
using Ntkmtl.Problems.Tabular;
using Ntkmtl.Problems.Tabular.Embedded;
using Ntkmtl.Tables;
using Ntkmtl.Training;
using static TorchSharp.torch;

namespace Ntkmtl.Problems.Fitting;

/// <summary>A table's rows for a fit: cut into folds, and encoded once for all the networks, which only read them.</summary>
internal sealed class FitData : IDisposable
{
    private const int EncodedAtOnce = 512, MostJudgedOutputs = 1_000_000;

    private readonly Tensor inputs, labels;

    /// <param name="data">The table.</param>
    /// <param name="split">Its rows for training, for validation and for the test. The last two may be empty.</param>
    /// <param name="seed">Draws the folds.</param>
    public FitData(TableData data, int[][] split, long seed)
    {
        int[] training = split[(int)Split.Training], test = split[(int)Split.Test];
        (Table, Rows) = (data, [.. training, .. split[(int)Split.Validation]]);
        Test = data.TestFile ?? (test.Length > 0 ? data.Select(test) : null);
        Folds = Fitting.Folds.Cut(data, training, Rows.Length - training.Length, seed);
        TargetEncoding[] targets =
            [.. data.Targets.Select(target => TargetEncoding.Fit(data, target, training, RobustTargets.Scale))];
        EmbeddedDesign embedded = EmbeddedDesign.Fit(data, training, networks: []) with
        {
            Limits = [.. targets.Zip(data.Targets, (target, source) => RobustTargets.Limits(target, source.Column, training))],
        };
        Design = new TableDesign(data.Request.Reading, [], targets, Width: 0, Depth: 0) { Embedded = embedded };
        Encoder = Design.CreateEncoder(data.Table);
        using var scope = NewDisposeScope();
        inputs = Encode().DetachFromDisposeScope();
        labels = stack(targets.Zip(data.Targets, (encoding, target) => Encode(encoding, target.Column))).DetachFromDisposeScope();
    }

    public TableData Table { get; }

    /// <summary>The rows of the table that the fit learns from.</summary>
    public int[] Rows { get; }

    /// <summary>Rows that nothing is learned from or chosen by, if the user gave some.</summary>
    public LabelledRows? Test { get; }

    public IReadOnlyList<Fold> Folds { get; }

    /// <summary>The model's design, as yet without networks.</summary>
    public TableDesign Design { get; }

    /// <summary>What a resume must find unchanged.</summary>
    public JsonObject Identity => SplitFacts.Identity(Table, Table.Digest, Targets);

    public IRowEncoder Encoder { get; }

    public IReadOnlyList<TargetEncoding> Targets => Design.Targets;

    /// <summary>What was inferred and decided, for the user to check.</summary>
    public IEnumerable<string> Notes()
    {
        string rows = Folds is [var only]
            ? $"{only.Training.Length} for training, {only.Validation.Length} for validation"
            : $"{Rows.Length} for training and validation, in {Folds.Count} folds";
        IEnumerable<string> ofTest = Table.TestFile is { } file ? Design.CreateEncoder(file.Table).Warnings() : [];
        return
        [
            SplitFacts.RowsNote(Table, Test is null ? rows : $"{rows}, and {Test.Rows.Length} for the test"),
            .. ofTest.Select(warning => $"warning: {Table.Request.TestPath}: {warning}"),
            .. DesignNotes.Of(Table, Design),
        ];
    }

    /// <summary>A fold's validation rows, or a sample of them where the outputs on all would take too much memory.</summary>
    public long[] Judges(int fold)
    {
        int outputs = Targets.Sum(target => target.Kind == TargetKind.Classes ? target.Labels.Count : 1);
        return Sample.Evenly(Folds[fold].Validation, Math.Max(100, MostJudgedOutputs / outputs / Folds.Count));
    }

    public Tensor Inputs(Tensor places) => inputs.index_select(0, places);

    public Tensor[] Labels(Tensor places) => labels.index_select(1, places).unbind();

    /// <summary>An untrained network for all targets.</summary>
    public TaskModel CreateNetwork(EmbeddedShape shape, Generator? generator) =>
        Design.CreateEmbedded([.. Enumerable.Range(0, Targets.Count)], shape, generator);

    /// <summary>A network's output for each target on some rows, within the target's limits.</summary>
    public Tensor[] Answer(ITaskModel network, long[] places)
    {
        using var noGradients = no_grad();
        using var scope = NewDisposeScope();
        IReadOnlyList<Tensor> Predict(long[] batch)
        {
            using var ofBatch = NewDisposeScope();
            return [.. network.Predict([Inputs(tensor(batch))]).Select(output => output.MoveToOuterDisposeScope())];
        }

        network.Module.eval();
        IReadOnlyList<Tensor>[] batches = [.. places.Chunk(EncodedAtOnce).Select(Predict)];
        Tensor Whole(double[] limits, int task) => NetworkBlend.Hold(cat([.. batches.Select(outputs => outputs[task])]), limits);
        return [.. Design.Embedded!.Limits!.Select((limits, task) => Whole(limits, task).MoveToOuterDisposeScope())];
    }

    public void Dispose()
    {
        inputs.Dispose();
        labels.Dispose();
    }

    private Tensor Encode()
    {
        Tensor all = empty(Rows.Length, Encoder.Columns.Sum(column => column.Places.Length));
        for (int start = 0; start < Rows.Length; start += EncodedAtOnce)
        {
            using var scope = NewDisposeScope();
            int count = Math.Min(EncodedAtOnce, Rows.Length - start);
            all.narrow(0, start, count).copy_(Encoder.Encode(Rows.AsSpan(start, count)));
        }

        return all;
    }

    private Tensor Encode(TargetEncoding target, Column column)
    {
        double farthest = target.Kind == TargetKind.Regression ? RobustTargets.Farthest : double.MaxValue;
        return tensor(Array.ConvertAll(Rows, row => (float)Math.Clamp(target.EncodeExactly(column, row), -farthest, farthest)));
    }
}
