using Ntkmtl.Problems.Pictures.Files;
using Ntkmtl.Problems.Tabular;
using Ntkmtl.Training;
using Ntkmtl.Training.Metrics;
using Ntkmtl.Training.Reports;
using Ntkmtl.Training.Reports.Drawing;
using static Ntkmtl.Problems.Tabular.Sample;
using static TorchSharp.torch;

namespace Ntkmtl.Problems.Pictures;

/// <summary>Some test photos, with the truth and each model's answer for every target.</summary>
internal sealed class PictureFigure : Figure
{
    private const int RowsOfPixels = 4, RowsOfLabels = 6, WidestPicture = 200;

    private readonly PictureDesign design;
    private readonly PictureLoader loader;
    private readonly Func<ITaskModel, ITaskModel> forTest;

    /// <summary>By task. Labels and numbers share theirs, and a mask or map has rows in which it is given.</summary>
    private readonly int[][] rows;

    public PictureFigure(PictureDesign design, PictureLoader loader, LabelledRows test, Func<ITaskModel, ITaskModel> forTest)
    {
        (this.design, this.loader, this.forTest) = (design, loader, forTest);
        int[] Given(PictureTarget target) =>
            Array.FindAll(test.Rows, row => loader.Store.Paths(target.Name).Written(row) is not null);
        int[] ofLabels = Evenly(test.Rows, RowsOfLabels);
        rows = [.. design.Targets.Select(target => target.HasPixels ? Evenly(Given(target), RowsOfPixels) : ofLabels)];
    }

    public override string Note =>
        "Test rows at even steps, as the network sees them, with the answers of the first seed's models. " +
        "Light grey is unknown. A map runs from yellow at its truth's lowest value to violet at its highest.";

    private int[] AllTasks => [.. Enumerable.Range(0, design.Targets.Count)];

    public override double[] Sample(nn.Module model) => Sample(model, AllTasks);

    public override double[] SampleAlone(nn.Module model, int task) => Sample(model, [task]);

    public override DenseTask[] Draw(IReadOnlyList<(string Method, double[] Sample)> methods)
    {
        List<DenseTask> tables = [];
        List<ExampleCell[][]> ofLabels = [];
        int start = 0;
        foreach (var (task, target) in design.Targets.Index().Where(each => rows[each.Index].Length > 0))
        {
            using var scope = NewDisposeScope();
            double[] truth = loader.Load(rows[task]).Targets[task].Doubles();
            double[][] columns = [truth, .. methods.Select(method => method.Sample[start..(start + truth.Length)])];
            start += truth.Length;
            ExampleCell[][] cells = [.. rows[task].Select((_, place) => Cells(target, columns, place))];
            if (target.HasPixels)
            {
                tables.Add(Table(target.Name, rows[task], methods, cells));
            }
            else
            {
                ofLabels.Add(cells);
            }
        }

        if (ofLabels.Count > 0)
        {
            int[] shown = rows[AllTasks.First(task => !design.Targets[task].HasPixels)];
            ExampleCell Joined(int place, int column) =>
                new TextCell([.. ofLabels.SelectMany(task => ((TextCell)task[place][column]).Lines)]);
            ExampleCell[] Row(int place) => [.. Enumerable.Range(0, methods.Count + 1).Select(column => Joined(place, column))];
            tables.Add(Table("Labels and numbers", shown, methods, [.. shown.Select((_, place) => Row(place))]));
        }

        return [.. tables];
    }

    private static string Text(TargetEncoding target, double value) => value switch
    {
        double.NaN => "not given",
        _ when target.IsDate => target.Decode(value),
        _ when target.Kind == TargetKind.Regression => ResultsTable.Number(target.Value(value), digits: 4),
        _ => target.Labels.ElementAtOrDefault((int)value) ?? "another class",
    };

    private static Colour OfClass(PictureTarget target, double number)
    {
        if (number < 0)
        {
            return Colour.Missing;
        }

        IReadOnlyList<uint> own = target.Mask!.Colours;
        bool usesOwn = number < own.Count && own.Distinct().Count() == own.Count && !own.Contains(Rgba.Transparent);
        uint colour = usesOwn ? own[(int)number] : 0;
        return usesOwn ? new Colour(Rgba.Red(colour), Rgba.Green(colour), Rgba.Blue(colour)) : Colour.OfClass((int)number);
    }

    /// <summary>A class or a scaled number for each row or pixel, task after task.</summary>
    private double[] Sample(nn.Module network, int[] tasks)
    {
        using var noGradients = no_grad();
        ITaskModel model = forTest(design.Adapt(network, tasks));
        Dictionary<int[], IReadOnlyList<Tensor>> outputs = [];
        using var scope = NewDisposeScope();
        List<double> answers = [];
        foreach (var (place, task) in tasks.Index().Where(each => rows[each.Item].Length > 0))
        {
            if (!outputs.TryGetValue(rows[task], out IReadOnlyList<Tensor>? ofRows))
            {
                Batch batch = loader.Load(rows[task]).For([], network.parameters().First().device);
                outputs[rows[task]] = ofRows = model.Predict(batch.Inputs);
            }

            TargetEncoding target = design.Targets[task].Encoding;
            bool isNumber = target.Kind is TargetKind.Regression or TargetKind.Map;
            answers.AddRange((isNumber ? ofRows[place] : target.Logits(ofRows[place]).argmax(1)).Doubles());
        }

        return [.. answers];
    }

    /// <summary>One row's truth, and each model's answer.</summary>
    private ExampleCell[] Cells(PictureTarget target, double[][] columns, int place)
    {
        if (!target.HasPixels)
        {
            return [.. columns.Select(column => new TextCell([$"{target.Name}: {Text(target.Encoding, column[place])}"]))];
        }

        int start = place * design.Size.Pixels;
        double[] known = [.. columns[0].Skip(start).Take(design.Size.Pixels).Where(double.IsFinite).DefaultIfEmpty()];
        double low = known.Min(), span = Math.Max(known.Max() - low, 1e-6);
        Colour OfValue(double value) => double.IsNaN(value) ? Colour.Missing : Colour.Depth((value - low) / span);
        Colour Of(double value) => target.Mask is null ? OfValue(value) : OfClass(target, value);
        return [.. columns.Select(column => Paint(pixel => Of(column[start + pixel])))];
    }

    private DenseTask Table(string title, int[] shown, IReadOnlyList<(string Method, double[] _)> methods, ExampleCell[][] cells)
    {
        Picture Photo(int row)
        {
            byte[] rgb = loader.Store.Photo(design.Photos[0], row);
            return Paint(pixel => new Colour(rgb[3 * pixel], rgb[(3 * pixel) + 1], rgb[(3 * pixel) + 2]));
        }

        return new DenseTask(
            title,
            [design.Photos[0].Column.Name, "truth", .. methods.Select(method => method.Method)],
            [.. shown.Zip(cells, (row, answers) => (ExampleCell[])[Photo(row), .. answers])]);
    }

    private Picture Paint(Func<int, Colour> colourOf)
    {
        var (width, height) = design.Size;
        int step = (Math.Max(width, height) + WidestPicture - 1) / WidestPicture;
        int columns = (width + step - 1) / step, lines = (height + step - 1) / step;
        Colour At(int pixel) => colourOf(step * ((pixel / columns * width) + (pixel % columns)));
        return new Picture(columns, lines, [.. Enumerable.Range(0, columns * lines).Select(At)]);
    }
}
