using Ntkmtl.Training.Comparing;
using Ntkmtl.Training.Runs;
using TorchSharp;
using static TorchSharp.torch;

namespace Ntkmtl.Training.Reports;

/// <summary>Writes an output folder's report, from the records and the saved weights of its finished runs.</summary>
/// <param name="title">The name of the data.</param>
/// <param name="folder">The output folder.</param>
/// <param name="problem">The problem of the first seed.</param>
/// <param name="context">The command's context.</param>
internal sealed class Report(string title, string folder, Problem problem, RunContext context)
{
    private const int Examples = 3;

    private readonly int[] tasks = [.. Enumerable.Range(0, problem.Tasks.Count)];

    public void Write(string method, RunRecord run) =>
        Write(ReportData.From(title, method, run), _ => folder, baselineFolder: null);

    public void Write(ComparisonRuns runs) => Write(
        ReportData.From(title, runs),
        method => Experiment.MethodFolder(folder, runs.Seeds[0].Seed, method),
        runs.Seeds[0].Baselines.Count == 0 ? null
            : task => Experiment.BaselineFolder(folder, runs.Seeds[0].Seed, task, problem.Tasks[task]));

    private void Write(ReportData report, Func<string, string> methodFolder, Func<int, string>? baselineFolder)
    {
        if (context.Job.Rank > 0)
        {
            return;
        }

        using var scope = NewDisposeScope();
        if (report.Methods is [var best, ..] && problem is SupervisedProblem data)
        {
            if (tasks.Length > 1 && problem.HasBaselines)
            {
                AffinityReport Measure(ITaskModel model) => AffinityProbe.Measure(data, model, best.Runs[0], best.Name, context);
                report = report with { Affinity = WithModel(data, methodFolder(best.Name), tasks, Measure) };
            }

            (string, string)[] methods = [.. report.Methods.Select(method => (method.Name, methodFolder(method.Name)))];
            report = data.Figure is { } figure
                ? report with { Pictures = Pictures(data, methods, figure), PicturesNote = figure.Note }
                : report with { Pictures = Pictures(data, methods, baselineFolder) };
        }

        string path = Path.Combine(folder, RunFolder.ReportFile);
        string page = ReportPage.Html(report with { NameOfSetting = context.NameOfSetting, CanHaveBaseline = problem.HasBaselines });
        if (new SideFiles(context.Note).Write(path, page))
        {
            context.Note($"Report: {path}");
        }
    }

    private DenseTask[] Pictures(
        SupervisedProblem data, (string Name, string Folder)[] methods, Func<int, string>? baselineFolder)
    {
        int[] rows = [.. Enumerable.Range(0, Math.Min(Examples, data.Count(Split.Test)))];
        if (rows.Length == 0)
        {
            return [];
        }

        Batch batch = data.Load(Split.Test, rows, augmentation: null).For(tasks, context.Device);
        int[] dense = [.. tasks.Where(task => DenseTask.Fits(batch.Inputs[0], batch.Targets[task]))];
        if (dense.Length == 0)
        {
            return [];
        }

        using var noGradients = no_grad();
        IReadOnlyList<Tensor> Predict(string path, int[] own) => WithModel(data, path, own, model =>
        {
            using var scope = NewDisposeScope();
            return model.Predict(batch.Inputs).Select(output => output.clone().MoveToOuterDisposeScope()).ToArray();
        });

        IReadOnlyList<Tensor>[] outputs = [.. methods.Select(method => Predict(method.Folder, tasks))];
        return Array.ConvertAll(dense, task =>
        {
            (string, Tensor)[] alone = baselineFolder is null ? [] : [("single-task", Predict(baselineFolder(task), [task])[0])];
            return DenseTask.Draw(
                problem.Tasks[task].Name, batch.Inputs[0], batch.Targets[task],
                [.. alone, .. methods.Select((method, i) => (method.Name, outputs[i][task]))]);
        });
    }

    private DenseTask[] Pictures(SupervisedProblem data, (string Name, string Folder)[] methods, Figure figure) => figure.Draw(
        [.. methods.Select(method => (method.Name, WithModel(data, method.Folder, tasks, model => figure.Sample(model.Module))))]);

    private T WithModel<T>(SupervisedProblem data, string path, int[] own, Func<ITaskModel, T> use)
    {
        context.Cancellation.ThrowIfCancellationRequested();
        ITaskModel model = data.CreateModel(own);
        using nn.Module module = model.Module;
        context.PrepareNetwork?.Invoke(module);
        using (Checkpoint saved = RunFolder.Read(path))
        {
            saved.LoadBest(module);
        }

        module.to(context.Device);
        module.eval();
        return use(model);
    }
}
