using Ntkmtl.Models.Embedded;
using Ntkmtl.Problems.Tabular;
using Ntkmtl.Training;
using Ntkmtl.Training.Runs;
using TorchSharp;
using static TorchSharp.torch;

namespace Ntkmtl.Problems.Fitting;

/// <summary>
/// Trains one network with AdamW. What is validated and kept is a running average of its weights, which is good at any step,
/// where the weights themselves are good only once the rate has fallen.
/// </summary>
internal sealed class FoldLearner : Learner
{
    private const string TrainedPart = "trained.safetensors";
    private const int RowsForRamps = 4000;
    private const double Beta2 = 0.95;

    // The average covers about the latest tenth of the steps so far.
    private const float Forgetting = 10;

    private readonly FitData data;
    private readonly Recipe recipe;
    private readonly Fold fold;
    private readonly long seed;
    private readonly Generator generator;
    private readonly TaskModel trained, averaged;
    private readonly FlatWeights weights, average;
    private readonly optim.Optimizer optimizer;
    private readonly TaskWeighter weighter;
    private readonly DisposeScope owned = NewDisposeScope();
    private (int Number, int[] Order) pass = (-1, []);

    public FoldLearner(FitData data, Recipe recipe, Fold fold, RunRequest request)
    {
        (this.data, this.recipe, this.fold, seed) = (data, recipe, fold, request.Settings.Seed);
        generator = new Generator();
        (trained, averaged) = (CreateNetwork(), CreateNetwork());
        (weights, average) = (new FlatWeights(trained.Module), new FlatWeights(averaged.Module));
        optimizer = optim.AdamW([weights.Values], recipe.LearningRate, beta2: Beta2, weight_decay: recipe.WeightDecay);
        weighter = CreateWeighter(request);
    }

    public override nn.Module Module => averaged.Module;

    public override double SetRate(RunRecord run) => recipe.RateAt(FoldProblem.StepsUntil(run.History.Count, recipe));

    public override IEnumerable<ReadyStep> Steps(int epoch, int taken, double learningRate)
    {
        int first = FoldProblem.StepsUntil(epoch - 1, recipe), count = FoldProblem.StepsUntil(epoch, recipe) - first;
        return Enumerable.Range(first + taken, count - taken)
            .Select(step => new ReadyStep(count, tally => tally.Add(Take(step), trained.DeclarationOrder!)));
    }

    public override double[][] Validate(int epoch)
    {
        using var scope = NewDisposeScope();
        Tensor[] outputs = data.Answer(averaged, fold.Validation), labels = data.Labels(tensor(fold.Validation));
        double[] Error(TargetEncoding target, int task)
        {
            Evaluation.RequireFinite(outputs[task], target.Name);
            return [AnswerErrors.Mean(target, outputs[task].unsqueeze(0), labels[task])[0]];
        }

        return [.. data.Targets.Select(Error)];
    }

    // The fit measures the blend, not each network.
    public override double[][] Test() => [.. data.Targets.Select(_ => new[] { double.NaN })];

    public override void EndEpoch(IReadOnlyList<double>? gaps) => weighter.EndEpoch();

    public override IEnumerable<CheckpointPart> Save() =>
    [
        new(TrainedPart, part => part.Write(Weights.Save(weights))),
        new(Checkpoint.Optimizer, part => part.Write(OptimizerTensors.Save(weights, optimizer))),
        new(Checkpoint.Weighter, weighter.Save),
    ];

    public override void Restore(Func<string, byte[]> read)
    {
        Weights.Load(weights, read(TrainedPart));
        OptimizerTensors.Load(weights, optimizer, read(Checkpoint.Optimizer));
        weighter.Load(new MemoryStream(read(Checkpoint.Weighter)));
    }

    public override void Dispose() => Array.ForEach<IDisposable>(
        [weighter, optimizer, weights, average, trained.Module, averaged.Module, generator, owned], each => each.Dispose());

    private TaskModel CreateNetwork()
    {
        Seed(Draw.Weights, step: 0);
        TaskModel network = data.CreateNetwork(recipe.Shape, generator);
        using var scope = NewDisposeScope();
        ((EmbeddedMlp)network.Module).PlaceRamps(data.Inputs(tensor(Sample.Evenly(fold.Training, RowsForRamps))));
        return network;
    }

    private void Seed(Draw purpose, int step) =>
        generator.manual_seed(new RandomStream(seed, purpose, step: step).Next(int.MaxValue));

    private StepReport Take(int step)
    {
        using var scope = NewDisposeScope();
        Seed(Draw.Step, step);
        Tensor places = tensor(Batch(step));
        StepReport report = weighter.Backward(trained.Bind(new Batch([data.Inputs(places)], data.Labels(places))));
        weights.GatherGradients();
        if (recipe.Lasso > 0)
        {
            weights.Values.grad!.add_(weights.Values.detach().sign(), recipe.Lasso * data.Targets.Count);
        }

        optimizer.ParamGroups.Single().LearningRate = recipe.RateAt(step);
        optimizer.step();
        using var noGradients = no_grad();
        average.Values.lerp_(weights.Values, tensor(Forgetting / (step + Forgetting)));
        return report;
    }

    /// <summary>The next rows of an endless series of shuffled passes.</summary>
    private long[] Batch(int step)
    {
        int rows = fold.Training.Length, size = Math.Min(recipe.BatchSize, rows);
        long[] places = new long[size];
        for (int i = 0; i < size; i++)
        {
            var (number, at) = Math.DivRem(((long)step * size) + i, rows);
            if (number != pass.Number)
            {
                pass = ((int)number, new RandomStream(seed, Draw.Order, number).Permutation(rows));
            }

            places[i] = fold.Training[pass.Order[at]];
        }

        return places;
    }
}
