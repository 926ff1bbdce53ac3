using Ntkmtl.Training;
using Ntkmtl.Training.Metrics;
using Ntkmtl.Training.Reports;
using static Ntkmtl.Problems.Tabular.Sample;
using static TorchSharp.torch;

namespace Ntkmtl.Problems.Tabular;

/// <summary>Works out what a report shows of a table model's answers.</summary>
internal sealed class Explainer(
    IReadOnlyList<AnsweredRows> parts, IReadOnlyList<TargetEncoding> targets, CancellationToken cancellation)
{
    /// <summary>The multiplications that shuffling the inputs may take, which is a second or two.</summary>
    public const double UsualWork = 4e10;

    private const int MostTargets = 24, MostPoints = 400, MostClasses = 12, MostInputs = 25;
    private const int MostShuffledRows = 1000, FewestShuffledRows = 50;

    // Calling a network and measuring its answers take as long as so many multiplications, whatever the rows.
    private const double WorkOfCall = 3e7;

    private readonly TargetEncoding[] shown = [.. targets.Take(MostTargets)];

    /// <param name="weights">The weights that a row passes through.</param>
    /// <param name="work">The multiplications to spend on the inputs' effects.</param>
    /// <param name="tally">Gets every target's answers on the way, so that the rows need not be answered again.</param>
    public Explanation Explain(double weights, double work = UsualWork, AnswerTally? tally = null)
    {
        (int, Tensor, Tensor) Tallied((int Task, Tensor Output, Tensor Labels) batch)
        {
            tally?.Add(batch.Task, batch.Output, batch.Labels);
            return batch;
        }

        var answers = parts.SelectMany(part => part.Answers(tally is null ? shown : targets, cancellation));
        return OfAnswers(targets, answers.Select(Tallied)) with { Effects = Effects(weights, work) };
    }

    /// <summary>Sets answers against the truth, from each batch's output and labels for each target.</summary>
    public static Explanation OfAnswers(
        IReadOnlyList<TargetEncoding> targets, IEnumerable<(int Task, Tensor Output, Tensor Labels)> batches)
    {
        TargetEncoding[] shown = [.. targets.Take(MostTargets)];
        List<(double True, double Predicted)>[] answers = [.. shown.Select(_ => new List<(double, double)>())];
        foreach (var (task, output, labels) in batches.Where(batch => batch.Task < shown.Length))
        {
            Tensor answer = shown[task].Kind == TargetKind.Regression ? output : shown[task].Logits(output).argmax(1);
            answers[task].AddRange(labels.Doubles().Zip(answer.Doubles()).Where(pair => !double.IsNaN(pair.First)));
        }

        var known = shown.Zip(answers).Where(task => task.Second.Count > 0)
            .ToLookup(task => task.First.Kind == TargetKind.Regression);
        return new Explanation(
            [.. known[true].Select(task => Scatter(task.First, task.Second))],
            [.. known[false].Select(task => Confusion(task.First, task.Second))],
            targets.Count - shown.Length,
            Effects: null);
    }

    private static Scatter Scatter(TargetEncoding target, List<(double True, double Predicted)> answers) => new(
        target.Name, [.. Evenly(answers, MostPoints).Select(pair => (target.Value(pair.True), target.Value(pair.Predicted)))]);

    private static Confusion Confusion(TargetEncoding target, List<(double True, double Predicted)> answers)
    {
        int[] own =
        [
            .. answers.SelectMany(pair => new[] { (int)pair.True, (int)pair.Predicted }).Where(code => code < target.Labels.Count)
                .CountBy(code => code).OrderByDescending(count => count.Value).ThenBy(count => count.Key)
                .Take(MostClasses).Select(count => count.Key).Order(),
        ];
        int Place(double code) => Array.IndexOf(own, (int)code) is >= 0 and int place ? place : own.Length;
        bool hasOthers = answers.Any(pair => Math.Max(Place(pair.True), Place(pair.Predicted)) == own.Length);
        string[] labels = [.. own.Select(code => target.Labels[code]), .. hasOthers ? ["(others)"] : Array.Empty<string>()];
        int[][] counts = [.. labels.Select(_ => new int[labels.Length])];
        answers.ForEach(pair => counts[Place(pair.True)][Place(pair.Predicted)]++);
        return new Confusion(target.Name, labels, counts);
    }

    private InputEffects? Effects(double weights, double work)
    {
        string[] inputs = [.. parts[0].Encoder.Columns.Select(column => column.Name)];
        double perInput = (work / inputs.Length) - (parts.Count * WorkOfCall);
        int rows = (int)Math.Clamp(perInput / weights, 0, MostShuffledRows);
        if (rows < FewestShuffledRows)
        {
            return null;
        }

        double[][] rises = [.. inputs.Select(_ => new double[shown.Length])];
        double[] constant = new double[shown.Length];
        int measured = parts.Sum(part => AddRises(part, Evenly(part.Rows.Rows, rows / parts.Count), rises, constant));
        double[][] percent = [.. rises.Select(ofInput => ofInput.Zip(constant, (rise, whole) => 100 * rise / whole).ToArray())];
        int[] order =
        [
            .. Enumerable.Range(0, inputs.Length)
                .OrderByDescending(input => percent[input].Where(double.IsFinite).DefaultIfEmpty().Max()).Take(MostInputs),
        ];
        return new InputEffects(
            [.. order.Select(input => inputs[input])],
            [.. shown.Select(target => target.Name)],
            [.. order.Select(input => percent[input])],
            measured);
    }

    private int AddRises(AnsweredRows part, int[] rows, double[][] rises, double[] constant)
    {
        using var noGradients = no_grad();
        using var scope = NewDisposeScope();
        Tensor encoded = part.Encoder.Encode(rows);
        Tensor mixed = encoded.index_select(0, tensor(new RandomStream(0, Draw.Order).Permutation(rows.Length)));
        Tensor[] labels = [.. shown.Select((target, task) => part.Labels(target, task, rows))];
        double[] Errors(IReadOnlyList<Tensor> outputs) =>
            [.. shown.Select((target, task) => AnswerErrors.Sums(target, outputs[task].unsqueeze(0), labels[task]).Doubles()[0])];

        double[] plain = Errors(part.Predict(encoded));
        double[] ofConstant = Errors([.. shown.Select(target => AnswerErrors.Constant(target, rows.Length))]);
        foreach (var (input, column) in part.Encoder.Columns.Index())
        {
            cancellation.ThrowIfCancellationRequested();
            using var ofInput = NewDisposeScope();
            Tensor places = tensor(column.Places, ScalarType.Int64);
            double[] errors = Errors(part.Predict(encoded.index_copy(1, places, mixed.index_select(1, places))));
            for (int task = 0; task < shown.Length; task++)
            {
                rises[input][task] += errors[task] - plain[task];
            }
        }

        for (int task = 0; task < shown.Length; task++)
        {
            constant[task] += ofConstant[task];
        }

        return rows.Length;
    }
}
