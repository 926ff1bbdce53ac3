using System.Globalization;
using System.Text.Json;
using Ntkmtl.Tables;
using Ntkmtl.Training;
using Ntkmtl.Training.Metrics;
using Ntkmtl.Training.Runs;
using static TorchSharp.torch;

namespace Ntkmtl.Problems.Tabular;

/// <summary>Answers for new rows with the model of a run's folder.</summary>
internal sealed class TablePredictor : IDisposable
{
    private const int BatchSize = 1024;

    private readonly TableDesign design;
    private readonly TargetEncoding[] targets;
    private readonly ITaskModel model;
    private readonly Action<TableNote> note;

    /// <param name="folder">The run's folder, or its checkpoint.</param>
    /// <param name="weights">A safetensors file to use in place of the run's own weights.</param>
    /// <param name="note">Gets what the user should know.</param>
    public TablePredictor(string folder, string? weights, Action<TableNote> note)
    {
        using Checkpoint checkpoint = File.Exists(folder) ? Checkpoint.Open(folder) : RunFolder.Read(folder);
        RunRecord run = checkpoint.Run;
        if (run.Spec.Kind != TableProblem.KindName)
        {
            throw new InputException(
                $"{folder}: this is a run on {run.Spec.Kind}, and predict needs one that was trained on a table.");
        }

        if (run.BestEpoch is null)
        {
            throw new InputException($"{folder}: the run has not finished an epoch. Continue it with {RunSetting.Resume}.");
        }

        this.note = note;
        design = run.Preprocessing.Deserialize<TableDesign>(Json.Options)!;
        design = design with { Reading = design.Reading with { FirstRules = StoredRules.AreFirst(run) } };
        int[] tasks =
            [.. run.Spec.Tasks.Select(task => design.Targets.Index().First(target => target.Item.Name == task.Name).Index)];
        targets = [.. tasks.Select(task => design.Targets[task])];
        model = design.CreateModel(tasks);
        model.Module.eval();
        if (weights is not null)
        {
            Weights.LoadFile(model.Module, weights);
            return;
        }

        checkpoint.LoadBest(model.Module);
        if (run.Test is null)
        {
            note(new($"The run is unfinished. Using epoch {run.BestEpoch}, the best of the first {run.History.Count}."));
        }
    }

    /// <summary>Writes CSV: a header, then a row for each row of the file. A bad row that is skipped has empty cells.</summary>
    public void Write(string path, TableOptions options, bool probabilities, TextWriter output, CancellationToken cancellation)
    {
        Table table = Read(path, options);
        var encoder = new InputEncoder(table, design.Inputs);
        IEnumerable<TableNote> ofEncoder = encoder.Warnings().Select(text => new TableNote(text, IsWarning: true));
        foreach (TableNote warning in table.Notes.Where(each => each.IsWarning).Concat(ofEncoder))
        {
            note(warning);
        }

        string[] header = [.. targets.SelectMany(target => Header(target, probabilities)).Select(Csv.Cell)];
        output.Write(string.Join(',', header) + "\n");
        string[][] labels = [.. targets.Select(target => target.Labels.Select(Csv.Cell).ToArray())];
        using var noGradients = no_grad();
        foreach (ReadOnlyMemory<int> rows in BatchOrder.InOrder(table.RowCount, BatchSize))
        {
            cancellation.ThrowIfCancellationRequested();
            using var scope = NewDisposeScope();
            IReadOnlyList<Tensor> heads = model.Predict(new Batch([encoder.Encode(rows.Span)], []).For([], CPU).Inputs);
            string[][] cells = [.. heads.Select((head, i) => Cells(targets[i], labels[i], head, probabilities))];
            bool IsSkipped(int row) => table.SkippedLines.Contains(table.SourceLine(rows.Span[row]));
            string Line(int row) =>
                string.Join(',', IsSkipped(row) ? header.Select(_ => "") : cells.Select(column => column[row])) + "\n";
            output.Write(string.Concat(Enumerable.Range(0, rows.Length).Select(Line)));
        }
    }

    public void Dispose() => model.Module.Dispose();

    private static IEnumerable<string> Header(TargetEncoding target, bool probabilities) =>
        [target.Name, .. probabilities ? target.Labels.Select(label => $"{target.Name}={label}") : []];

    private static string[] Cells(TargetEncoding target, string[] labels, Tensor output, bool probabilities)
    {
        if (!output.Doubles().All(double.IsFinite))
        {
            throw new InputException($"The model's output for {Names.Quote(target.Name)} is not finite. Check its weights.");
        }

        if (target.Kind == TargetKind.Regression)
        {
            return [.. output.Doubles().Select(target.Decode)];
        }

        Tensor logits = target.Kind == TargetKind.Binary ? cat([zeros_like(output), output], 1) : output;
        IEnumerable<string> answers = logits.argmax(1).Doubles().Select(best => labels[(int)best]);
        return !probabilities ? [.. answers] :
        [
            .. answers.Zip(
                logits.softmax(1).Doubles().Chunk(labels.Length),
                (answer, shares) =>
                    string.Join(',', shares.Select(share => share.ToString("G6", CultureInfo.InvariantCulture)).Prepend(answer))),
        ];
    }

    private Table Read(string path, TableOptions given)
    {
        TableOptions trained = design.Reading;
        TableOptions inferring = given with
        {
            Columns = [.. design.Inputs.Select(input => input.Column)],
            Missing = [.. given.Missing, .. trained.Missing],
            Numeric = [.. given.Numeric, .. trained.Numeric],
            SkipBadRows = given.SkipBadRows || trained.SkipBadRows,
            SecondHeader = trained.SecondHeader,
            FirstRules = trained.FirstRules,
            KeepEmptyRows = true,
        };
        bool headerGiven = given.NoHeader || given.HeaderLine is not null;
        TableOptions asTrained = inferring with
        {
            Separator = given.Separator ?? trained.Separator,
            Encoding = given.Encoding ?? trained.Encoding,
            Sheet = given.Sheet ?? trained.Sheet,
            HeaderLine = headerGiven ? given.HeaderLine : trained.HeaderLine,
            NoHeader = headerGiven ? given.NoHeader : trained.NoHeader,
        };

        // New rows most likely come from where the training file came from.
        return TableReader.Read(path, asTrained, TableLimits.Default, fallback: asTrained == inferring ? null : inferring);
    }
}
