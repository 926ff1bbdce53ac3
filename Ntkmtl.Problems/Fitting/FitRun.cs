using System.Text.Json;
using Ntkmtl.Problems.Tabular;
using Ntkmtl.Tables;
using Ntkmtl.Training;
using Ntkmtl.Training.Comparing;
using Ntkmtl.Training.Metrics;
using Ntkmtl.Training.Reports;
using Ntkmtl.Training.Runs;
using static TorchSharp.torch;

namespace Ntkmtl.Problems.Fitting;

/// <summary>Follows a plan's rounds of trials, and keeps the best blend so far as the folder's checkpoint.</summary>
internal sealed class FitRun
{
    private const string ResultPart = "result.json";

    private readonly FitData data;
    private readonly FitPlan plan;
    private readonly FitContext context;
    private readonly RunFolder folder;
    private readonly SideFiles sideFiles;
    private readonly RunRecord empty;
    private readonly TimeSpan limit;
    private bool hasWrittenReport;

    private FitRun(FitData data, FitPlan plan, FitContext context, RunFolder folder, SideFiles sideFiles)
    {
        (this.data, this.plan, this.context, this.folder, this.sideFiles) = (data, plan, context, folder, sideFiles);
        limit = context.TimeLimit ?? plan.UsualLimit;
        var settings = new TrainingSettings(Epochs: 0, BatchSize: 0, LearningRate: 0) { Seed = context.Seed };
        TaskInfo[] tasks = [.. data.Targets.Select(target => target.Task())];
        var spec = new RunSpec(StoredRun.FitKind, data.Identity, tasks, Method: "", settings);
        empty = new RunRecord(spec, Preprocessing: null, Threads: 1, EpochTally.Empty(0));
    }

    // Blending, measuring, the report and saving come after the last step.
    private TimeSpan Reserve => TimeSpan.FromSeconds(1) + (0.04 * limit) + plan.TimeToMeasure;

    /// <summary>Fits, or continues, or just reads a fit that has finished.</summary>
    public static FitResult Run(FitData data, FitPlan plan, FitContext context)
    {
        using var scope = NewDisposeScope();
        var sideFiles = new SideFiles(context.Note);
        using var folder = RunFolder.Open(context.Folder, context.Existing, sideFiles);
        var fit = new FitRun(data, plan, context, folder, sideFiles);
        FitResult result = Replacement.Applies(context, fit.empty.Spec) ? fit.Replace() : fit.Run();
        if (fit.hasWrittenReport)
        {
            context.Note($"Report: {Path.Combine(context.Folder, RunFolder.ReportFile)}");
        }

        return result;
    }

    private FitResult Run() => Start() ?? Search();

    private FitResult Replace()
    {
        context.Note("The folder keeps its present model until this fit ends.");
        FitContext inside = context with { Folder = Replacement.Folder(context) };
        FitResult result;
        using (var inner = RunFolder.Open(inside.Folder, context.Existing, sideFiles))
        {
            var fit = new FitRun(data, plan, inside, inner, sideFiles);
            result = fit.Run();
            hasWrittenReport = fit.hasWrittenReport;
        }

        Replacement.TakeOver(context, folder, sideFiles);
        return result;
    }

    private FitResult? Start()
    {
        using Checkpoint? saved = folder.Resume(empty.Spec);
        if (saved is null)
        {
            TrialTrainer.DeleteNetworks(context);
            Save(empty, weights: null);
            return null;
        }

        if (saved.Run.Test is null)
        {
            return null;
        }

        context.Note($"This fit finished earlier. To fit anew, as with another time limit, use {RunSetting.Overwrite}.");
        folder.Export(saved.Run, saved.Read(Checkpoint.BestWeights));
        TrialTrainer.DeleteNetworks(context);
        return JsonSerializer.Deserialize<FitResult>(saved.Read(ResultPart), Json.Options)!;
    }

    private FitResult Search()
    {
        using var trainer = new TrialTrainer(data, context, limit - Reserve);
        List<Trial> trials = [];
        Blend? blend = null;
        bool isFinished = true;

        // A round that a longer limit began is not given up.
        TimeSpan Allowed() => trainer.HasBegun(trials.Count + 1) ? TimeSpan.MaxValue : limit;
        while (isFinished && plan.Next(trials, blend, Allowed()) is [_, ..] round)
        {
            // Where a resume retraces earlier rounds, the folder already holds a later blend.
            if (blend is not null && !trainer.HasBegun(round[0].Number))
            {
                SaveSoFar(new BlendedModel(data, blend));
            }

            string recipes = Names.List([.. round.Select(trial => trial.Recipe.Name).Distinct()]);
            string networks = PageFrame.Count(round.Sum(trial => trial.Folds), "network");
            context.Note($"Training {networks} for up to {round.Max(trial => trial.Recipe.Steps)} steps: {recipes}.");
            trials.AddRange(round);
            isFinished = trainer.Train(round);
            blend = Blend.Choose(data, trials, context.Seed);
        }

        if (blend is null)
        {
            context.Cancellation.ThrowIfCancellationRequested();
            throw data.Table.Bad($"every network diverged. Look for wild values with {Operation.Inspect}.");
        }

        return Finish(blend, isFinished);
    }

    private FitResult Finish(Blend blend, bool isFinished)
    {
        var model = new BlendedModel(data, blend);
        byte[] weights = SaveSoFar(model);
        context.Cancellation.ThrowIfCancellationRequested();

        AnsweredRows[] heldOut = model.HeldOut();
        var tally = new AnswerTally(data.Targets);
        double work = Explainer.UsualWork * Math.Min(1, limit.TotalSeconds / 60);
        var explainer = new Explainer(heldOut, data.Targets, context.Cancellation);
        Explanation explanation = explainer.Explain(model.WeightsOfRow, work, tally);
        TaskResult[] tasks = tally.Results();
        var result = new FitResult(
            tasks,
            data.Test is null ? MeasuredRows.Validation : MeasuredRows.Test,
            heldOut.Sum(part => part.Rows.Rows.Length),
            model.Networks,
            [.. blend.Trials.Select((trial, index) => Describe(trial, blend.Gaps[index], blend.Shares[index]))],
            isFinished,
            context.Elapsed.TotalSeconds);

        string report = Path.Combine(context.Folder, RunFolder.ReportFile);
        hasWrittenReport = sideFiles.Write(report, FitReport.Html(context.Title, empty.Spec.Tasks, result, explanation));
        if (isFinished)
        {
            RunRecord finished = Record(model) with { Test = [.. tasks.Select(task => task.Metrics.Values.ToArray())] };
            Save(finished, weights, new CheckpointPart(ResultPart, part => JsonSerializer.Serialize(part, result, Json.Options)));
            TrialTrainer.DeleteNetworks(context);
        }

        return result;
    }

    private static TrialResult Describe(Trial trial, double gap, double[] shares)
    {
        int bestStep = (int)trial.Networks.Average(network => network.BestStep);
        return new TrialResult(trial.Recipe.Name, trial.Recipe.Method, trial.Recipe.Steps, bestStep, 100 * gap, shares);
    }

    private byte[] SaveSoFar(BlendedModel model)
    {
        // An earlier command's figures are not this model's.
        sideFiles.Delete(Path.Combine(context.Folder, RunFolder.ResultsFile));
        sideFiles.Delete(Path.Combine(context.Folder, RunFolder.ReportFile));
        byte[] weights = Weights.Save(model.Module);
        Save(Record(model), weights);
        return weights;
    }

    private RunRecord Record(BlendedModel model) => empty with { Preprocessing = Json.Object(model.Design) };

    private void Save(RunRecord run, byte[]? weights, params CheckpointPart[] parts) =>
        folder.Save(run, weights, file => Checkpoint.Write(file, run, last: [], weights, parts));
}
