using System.Globalization;
using Ntkmtl.Tables;
using Ntkmtl.Training;
using Ntkmtl.Training.Comparing;
using Ntkmtl.Training.Metrics;
using static TorchSharp.torch;

namespace Ntkmtl.Problems.Tabular;

/// <summary>Answers for new rows with a stored model, or measures it on rows whose targets are known.</summary>
internal sealed class TablePredictor(StoredTableModel stored, Action<TableNote> note)
{
    private const int BatchSize = 1024;

    private TableDesign Design => stored.Design;

    /// <summary>Writes CSV: a header, then a row for each row of the file. A bad row that is skipped has empty cells.</summary>
    public void Write(string path, TableOptions options, bool probabilities, TextWriter output, CancellationToken cancellation)
    {
        Table table = LaterTable.Read(path, options, Design.Reading, Design.Columns);
        IRowEncoder encoder = Encoder(table, table.Notes.Where(each => each.IsWarning));
        IReadOnlyList<TargetEncoding> targets = stored.Targets;
        string[] answers = [.. targets.SelectMany(target => Header(target, probabilities))];
        var kept = new KeptColumns(table, answers);
        output.Write(string.Join(',', kept.Header.Concat(answers).Select(Csv.Cell)) + "\n");
        string[][] labels = [.. targets.Select(target => target.Labels.Select(Csv.Cell).ToArray())];
        using var noGradients = no_grad();
        foreach (ReadOnlyMemory<int> rows in BatchOrder.InOrder(table.RowCount, BatchSize))
        {
            cancellation.ThrowIfCancellationRequested();
            using var scope = NewDisposeScope();
            IReadOnlyList<Tensor> heads = Predict(encoder.Encode(rows.Span));
            string[][] cells = [.. heads.Select((head, i) => Cells(targets[i], labels[i], head, probabilities))];
            bool IsSkipped(int row) => table.SkippedLines.Contains(table.SourceLine(rows.Span[row]));
            IEnumerable<string> Answers(int row) =>
                IsSkipped(row) ? answers.Select(_ => "") : cells.Select(column => column[row]);
            string Line(int row) => string.Join(',', kept.Cells(rows.Span[row]).Concat(Answers(row))) + "\n";
            output.Write(string.Concat(Enumerable.Range(0, rows.Length).Select(Line)));
        }
    }

    public EvaluationResult Evaluate(string path, TableOptions options, CancellationToken cancellation)
    {
        var rows = LabelledRows.Read(path, options, Design.Reading, Design.Columns, stored.Targets);
        IRowEncoder encoder = Encoder(rows.Table, rows.Warnings);
        IReadOnlyList<TargetEncoding> targets = stored.Targets;
        if (targets.Any(target => target.Prior is null))
        {
            note(new("This run did not store its training means and shares, so the constant answer uses those of this file."));
            targets = [.. targets.Zip(rows.Targets, (target, column) => target.WithPrior(column, rows.Rows))];
        }

        TaskResult[] tasks = AnsweredRows.Measure([new AnsweredRows(rows, encoder, Predict)], targets, cancellation);
        return new EvaluationResult(rows.Rows.Length, tasks);
    }

    public static IEnumerable<string> Header(TargetEncoding target, bool probabilities) =>
        [target.Name, .. probabilities ? target.Labels.Select(label => $"{target.Name}={label}") : []];

    public static string[] Cells(TargetEncoding target, string[] labels, Tensor output, bool probabilities)
    {
        if (!output.Doubles().All(double.IsFinite))
        {
            throw new InputException($"The model's output for {Names.Quote(target.Name)} is not finite. Check its weights.");
        }

        if (target.Kind == TargetKind.Regression)
        {
            return [.. output.Doubles().Select(target.Decode)];
        }

        Tensor logits = target.Logits(output);
        IEnumerable<string> answers = logits.argmax(1).Doubles().Select(best => labels[(int)best]);
        return !probabilities ? [.. answers] :
        [
            .. answers.Zip(
                logits.softmax(1).Doubles().Chunk(labels.Length),
                (answer, shares) =>
                    string.Join(',', shares.Select(share => share.ToString("G6", CultureInfo.InvariantCulture)).Prepend(answer))),
        ];
    }

    private IReadOnlyList<Tensor> Predict(Tensor encoded) => stored.Model.Predict(new Batch([encoded], []).For([], CPU).Inputs);

    private IRowEncoder Encoder(Table table, IEnumerable<TableNote> warnings)
    {
        IRowEncoder encoder = Design.CreateEncoder(table);
        foreach (TableNote warning in warnings.Concat(encoder.Warnings().Select(text => new TableNote(text, IsWarning: true))))
        {
            note(warning);
        }

        return encoder;
    }
}
