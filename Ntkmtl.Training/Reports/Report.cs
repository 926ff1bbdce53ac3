using Ntkmtl.Training.Comparing;
using Ntkmtl.Training.Runs;
using static TorchSharp.torch;

namespace Ntkmtl.Training.Reports;

/// <summary>Writes an output folder's report, from the records and the saved weights of its finished runs.</summary>
/// <param name="title">The name of the data.</param>
/// <param name="folder">The output folder.</param>
/// <param name="problem">The problem of the first seed.</param>
/// <param name="context">The command's context.</param>
internal sealed class Report(string title, string folder, Problem problem, RunContext context)
{
    private const int ExampleRows = 3;

    private readonly int[] tasks = [.. Enumerable.Range(0, problem.Tasks.Count)];

    public void Write(string method, RunRecord run) =>
        Write(ReportData.From(title, method, run), _ => folder, baselineFolder: null);

    public void Write(ComparisonRuns runs) => Write(
        ReportData.From(title, runs),
        method => runs.MethodFolder(folder, method),
        runs.Seeds[0].Baselines.Count == 0 ? null : task => runs.BaselineFolder(folder, task));

    private void Write(ReportData report, Func<string, string> methodFolder, Func<int, string>? baselineFolder)
    {
        if (context.Job.Rank > 0)
        {
            return;
        }

        using var scope = NewDisposeScope();
        if (report.Methods is [var best, ..] && problem is NetworkProblem { CanProbe: true } data)
        {
            if (tasks.Length > 1 && problem.HasBaselines)
            {
                AffinityReport Measure(ModelOnData model) => AffinityProbe.Measure(data, model, best.Runs[0], best.Name);
                report = report with { Affinity = WithModel(data, methodFolder(best.Name), tasks, Measure) };
            }

            if (data is SupervisedProblem)
            {
                report = report with { Explanation = WithModel(data, methodFolder(best.Name), tasks, model => model.Explain()) };
            }

            (string, string)[] methods = [.. report.Methods.Select(method => (method.Name, methodFolder(method.Name)))];
            report = data.Figure is { } figure
                ? report with { Pictures = Pictures(data, methods, baselineFolder, figure), PicturesNote = figure.Note }
                : report with { Pictures = Pictures(data, methods, baselineFolder) };
        }

        string path = Path.Combine(folder, RunFolder.ReportFile);
        string page = ReportPage.Html(report with
        {
            NameOfSetting = context.NameOfSetting,
            CanHaveBaseline = problem.HasBaselines,
            PicksEpoch = problem.PicksEpoch,
            HasTest = (problem as NetworkProblem)?.Count(Split.Test) != 0,
        });
        if (new SideFiles(context.Note).Write(path, page))
        {
            context.Note($"Report: {path}");
        }
    }

    private DenseTask[] Pictures(
        NetworkProblem data, (string Name, string Folder)[] methods, Func<int, string>? baselineFolder)
    {
        int rows = Math.Min(ExampleRows, data.Count(Split.Test));
        Examples Show(string path, int[] own) => WithModel(data, path, own, model => Kept(() => model.Show(rows)));
        if (rows == 0 || Show(methods[0].Folder, tasks) is not { Input: { } input } first)
        {
            return [];
        }

        int[] dense = [.. tasks.Where(task => first.Tasks[task] is var (_, target) && DenseTask.Fits(input, target))];
        if (dense.Length == 0)
        {
            return [];
        }

        Examples[] byMethod = [first, .. methods.Skip(1).Select(method => Show(method.Folder, tasks))];
        return Array.ConvertAll(dense, task =>
        {
            (string, Tensor)[] alone =
                baselineFolder is null ? [] : [("single-task", Show(baselineFolder(task), [task]).Tasks[0]!.Value.Output)];
            return DenseTask.Draw(
                problem.Tasks[task].Name, input, first.Tasks[task]!.Value.Target,
                [.. alone, .. methods.Zip(byMethod, (method, shown) => (method.Name, shown.Tasks[task]!.Value.Output))]);
        });
    }

    private DenseTask[] Pictures(
        NetworkProblem data, (string Name, string Folder)[] methods, Func<int, string>? baselineFolder, Figure figure)
    {
        double[] Sample(string path) => WithModel(data, path, tasks, model => figure.Sample(model.Module));
        double[]? Alone(int task) =>
            WithModel(data, baselineFolder(task), [task], model => figure.SampleAlone(model.Module, task));
        double[]?[] parts = baselineFolder is null ? [null] : Array.ConvertAll(tasks, Alone);
        (string, double[])[] alone = parts.Contains(null) ? [] : [("single-task", [.. parts.SelectMany(part => part!)])];
        return figure.Draw([.. alone, .. methods.Select(method => (method.Name, Sample(method.Folder)))]);
    }

    /// <summary>Frees all that a forward pass made, except the examples.</summary>
    private static Examples Kept(Func<Examples> show)
    {
        using var scope = NewDisposeScope();
        static Tensor Keep(Tensor tensor) => tensor.detach().clone().MoveToOuterDisposeScope();
        Examples shown = show();
        return new Examples(
            shown.Input is null ? null : Keep(shown.Input),
            [.. shown.Tasks.Select(task => task is var (output, target) ? (Keep(output), Keep(target)) : task)]);
    }

    private T WithModel<T>(NetworkProblem data, string path, int[] own, Func<ModelOnData, T> use)
    {
        context.Cancellation.ThrowIfCancellationRequested();
        using ModelOnData model = data.Open(own, context);
        using (Checkpoint saved = RunFolder.Read(path))
        {
            saved.LoadBest(model.Module);
        }

        model.Module.eval();
        return use(model);
    }
}
