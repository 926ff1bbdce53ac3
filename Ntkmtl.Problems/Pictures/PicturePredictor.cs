using Ntkmtl.Problems.Tabular;
using Ntkmtl.Tables;
using Ntkmtl.Training;
using Ntkmtl.Training.Comparing;
using Ntkmtl.Training.Metrics;
using static TorchSharp.torch;

namespace Ntkmtl.Problems.Pictures;

/// <summary>What the user asks of the answers.</summary>
/// <param name="Probabilities">Whether each class of a label has a column.</param>
/// <param name="Folder">Gives the folder for masks and maps, once it is known that they will be written.</param>
/// <param name="Overwrites">Whether files in it may be replaced.</param>
internal sealed record AnswerRequest(bool Probabilities, Func<string> Folder, bool Overwrites);

/// <summary>Answers for new pictures with a stored model, or measures it on rows whose targets are known.</summary>
internal sealed class PicturePredictor(
    StoredPictureModel stored, Action<TableNote> tableNote, Action<PictureNote> note, CancellationToken cancellation)
{
    private const int MostRows = 16, MostPixels = 1 << 20;

    private PictureDesign Design => stored.Design;

    /// <summary>Writes CSV, in which a mask or map is the path of its file. A row that is left out has empty cells.</summary>
    public void Write(string path, TableOptions options, AnswerRequest request, TextWriter output)
    {
        Table table = LaterTable.Read(path, options, Design.Reading, Design.Columns);
        table.Notes.Where(each => each.IsWarning).ToList().ForEach(tableNote);
        PictureLoader loader = Loader(table, labels: []);
        PathColumn[] photos = [.. Design.Photos.Select(photo => loader.Store.Paths(photo.Column.Name))];
        var check = new PictureCheck(table, [.. Enumerable.Range(0, table.RowCount)], photos, [], Skips(options), cancellation);
        check.Notes.ToList().ForEach(note);
        AnswerFiles? files = Design.Targets.Any(target => target.HasPixels)
            ? new AnswerFiles(Design, check, request.Folder(), request.Overwrites)
            : null;

        IEnumerable<string> Header(PictureTarget target) =>
            TablePredictor.Header(target.Encoding, request.Probabilities && !target.HasPixels);
        string[] names = [.. Design.Targets.SelectMany(Header)];
        var kept = new KeptColumns(table, names);
        output.Write(string.Join(',', kept.Header.Concat(names).Select(Csv.Cell)) + "\n");
        int next = 0;
        Visit(loader, check.Rows, (rows, _, outputs) =>
        {
            string[][] cells = [.. Design.Targets.Zip(outputs, (target, head) => Cells(target, rows, head, request, files))];
            foreach (var (place, row) in rows.Index())
            {
                WriteUnansweredBefore(row);
                WriteLine(cells.Select(column => column[place]));
            }
        });
        WriteUnansweredBefore(table.RowCount);

        void WriteLine(IEnumerable<string> answers) => output.Write(string.Join(',', kept.Cells(next++).Concat(answers)) + "\n");

        void WriteUnansweredBefore(int row)
        {
            while (next < row)
            {
                WriteLine(names.Select(_ => ""));
            }
        }
    }

    public EvaluationResult Evaluate(string path, TableOptions options)
    {
        TargetEncoding[] targets = [.. Design.Targets.Select(target => target.Encoding)];
        var read = LabelledRows.Read(path, options, Design.Reading, Design.Columns, targets);
        read.Warnings.ToList().ForEach(tableNote);
        IEnumerable<string> photos = Design.Photos.Select(photo => photo.Column.Name);
        var (rows, _, notes) = LaterPictures.Check(read, photos, Design.Targets, Skips(options), cancellation);
        notes.ToList().ForEach(note);
        if (rows.Rows.Length == 0)
        {
            throw new InputException($"{path}: no row has both a picture and a target, so there is nothing to measure.");
        }

        IMetricAccumulator[] main = [.. Design.Targets.Select(target => target.Measure())];
        IFurtherAccumulator[] further = [.. Design.Targets.Select(target => target.MeasureFurther())];
        Visit(Loader(rows.Table, rows.Targets), rows.Rows, (_, batch, outputs) =>
        {
            for (int task = 0; task < outputs.Count; task++)
            {
                main[task].Add(outputs[task], batch.Targets[task]);
                further[task].Add(outputs[task], batch.Targets[task]);
            }
        });
        TaskResult[] results =
            TaskResult.From([.. Design.Targets.Select(each => each.Task())], main.Select(each => each.Values()));
        return new EvaluationResult(rows.Rows.Length, [.. results.Zip(further, (result, more) => result.With(more.Further()))]);
    }

    private static string[] Cells(PictureTarget target, int[] rows, Tensor output, AnswerRequest request, AnswerFiles? files)
    {
        if (!target.HasPixels)
        {
            string[] labels = [.. target.Encoding.Labels.Select(Csv.Cell)];
            return TablePredictor.Cells(target.Encoding, labels, output, request.Probabilities);
        }

        float[][] ofRows = [.. output.contiguous().unbind().Select(row => row.data<float>().ToArray())];
        string[] paths = new string[rows.Length];
        Workers.For(rows.Length, place => paths[place] = Csv.Cell(files!.Write(target, rows[place], ofRows[place])));
        return paths;
    }

    private bool Skips(TableOptions options) => options.SkipBadRows || Design.Reading.SkipBadRows;

    private PictureLoader Loader(Table table, IReadOnlyList<Column> labels)
    {
        var loader = new PictureLoader(Design, new PictureStore(table, Design.Size, room: 0), labels);
        loader.Warnings().ToList().ForEach(text => note(new PictureNote(text, IsWarning: true)));
        return loader;
    }

    private void Visit(PictureLoader loader, int[] rows, Action<int[], Batch, IReadOnlyList<Tensor>> take)
    {
        using var noGradients = no_grad();
        int[][] batches = [.. rows.Chunk(Math.Clamp(MostPixels / Design.Size.Pixels, 1, MostRows))];
        Batch Load(int index) => loader.Load(batches[index]);
        foreach (var (index, batch) in BatchFeed.Run(0, batches.Length, Load, ahead: true).Index())
        {
            cancellation.ThrowIfCancellationRequested();
            IReadOnlyList<Tensor> outputs = stored.Model.Predict(batch.For([], CPU).Inputs);
            foreach (var (target, output) in Design.Targets.Zip(outputs))
            {
                if (!output.isfinite().all().item<bool>())
                {
                    throw new InputException(
                        $"The model's output for {Names.Quote(target.Name)} is not finite. Check its weights.");
                }
            }

            take(batches[index], batch, outputs);
        }
    }
}
