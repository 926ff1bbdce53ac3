using Ntkmtl.Methods;

namespace Ntkmtl.Runtime.Tests;

/// <summary>Fused linear heads, a head that needs autograd, and a head with a task per column.</summary>
internal sealed partial class TrialModel(int scoreCount)
{
    [SharedTrunk] public readonly Sequential trunk = nn.Sequential(nn.Linear(4, 6), nn.Tanh(), nn.Linear(6, 5));

    [TaskHead(TaskLoss.MeanSquaredError)]
    public readonly ModuleList<Linear> scores = nn.ModuleList([.. Enumerable.Range(0, scoreCount).Select(_ => nn.Linear(5, 1))]);

    [TaskHead(TaskLoss.CrossEntropy)]
    public readonly Sequential style = nn.Sequential(nn.Linear(5, 4), nn.Tanh(), nn.Linear(4, 3));

    [TaskHead(TaskLoss.BinaryCrossEntropy, TaskPerColumn = true)] public readonly Linear flags = nn.Linear(5, 2);
}

/// <summary>A small training run on synthetic data. Its model and its batches depend only on the step's number.</summary>
internal sealed class Trial : IDisposable
{
    private const int StepsPerEpoch = 2;

    public Trial(string method, bool byHand = false, ScalarType type = ScalarType.Float64, int scores = 3)
        : this(TaskWeighter.Create(method), byHand, type, scores)
    {
    }

    public Trial(TaskWeighter weighter, bool byHand = false, ScalarType type = ScalarType.Float64, int scores = 3)
    {
        manual_seed(7);
        (Weighter, ByHand, Model) = (weighter, byHand, new TrialModel(scores));
        Model.to(type);
    }

    public TrialModel Model { get; }

    public TaskWeighter Weighter { get; }

    /// <summary>Whether to pass hand-written losses in place of the annotated model.</summary>
    public bool ByHand { get; set; }

    public int Rows { get; init; } = 12;

    /// <summary>Changes the first task's target.</summary>
    public Func<Tensor, Tensor> FirstTarget { get; set; } = target => target;

    public int TaskCount => Model.scores.Count + 3;

    public (Tensor Input, TrialModel.Targets Targets) Batch(int step)
    {
        manual_seed(1000 + step);
        ScalarType type = Model.flags.weight.dtype;
        Tensor input = randn(Rows, 4).to(type);
        Tensor[] scores = [.. Model.scores.Select((_, i) => ((input.select(1, i % 4) + randn(Rows)) * (i + 1)).to(type))];
        scores[0] = FirstTarget(scores[0]);
        return (input, new(scores, randint(3, [Rows], int64), rand(Rows, 2).round().to(type)));
    }

    /// <summary>Takes the steps from <paramref name="first"/> up to <paramref name="end"/>, with their epoch ends.</summary>
    public Trial Train(int first, int end)
    {
        for (int step = first; step < end; step++)
        {
            Step(step);
            if ((step + 1) % StepsPerEpoch == 0)
            {
                Weighter.EndEpoch([.. Enumerable.Range(0, TaskCount).Select(task => 20 * Math.Sin(step + task))]);
            }
        }

        return this;
    }

    /// <summary>One step of plain gradient descent, which has no state of its own.</summary>
    public StepReport Step(int step, double rate = 0.01)
    {
        using var scope = NewDisposeScope();
        Model.zero_grad();
        return Backward(step, () =>
        {
            using var noGradients = no_grad();
            foreach (Parameter parameter in Model.parameters())
            {
                _ = parameter.grad is { } gradient ? parameter.add_(gradient, -rate) : null;
            }
        });
    }

    public StepReport Backward(int step, Action? optimise = null)
    {
        var (input, targets) = Batch(step);
        if (!ByHand)
        {
            StepReport annotated = Model.Backward(input, targets, Weighter);
            optimise?.Invoke();
            return annotated;
        }

        // Behind a frozen trunk, the representation must be made differentiable before the heads read it.
        Tensor z = Model.trunk.call(input);
        z = z.requires_grad ? z : z.requires_grad_();
        StepReport report = Weighter.Backward(Losses(z, targets), Model.trunk.parameters(), new StepOptions
        {
            Representation = z,
            Heads = [.. Model.scores.Select(head => head.parameters()), Model.style.parameters(), Model.flags.parameters(),
                Model.flags.parameters()],
        });
        optimise?.Invoke();
        (Weighter as FamoWeighter)?.Update(optimise is null ? report.Losses : Model.Bind(input, targets).Losses());
        return report;
    }

    public Tensor[] Losses(Tensor z, TrialModel.Targets targets)
    {
        const nn.Reduction None = nn.Reduction.None;
        return
        [
            .. Model.scores.Zip(targets.Scores, (head, target) =>
                target.isnan().all().ToBoolean() ? zeros(0, z.dtype) : (head.call(z).squeeze(1) - target).square()),
            nn.functional.cross_entropy(Model.style.call(z), targets.Style, reduction: None),
            .. nn.functional.binary_cross_entropy_with_logits(Model.flags.call(z), targets.Flags, reduction: None).unbind(1),
        ];
    }

    public void Dispose()
    {
        Weighter.Dispose();
        Model.Dispose();
    }
}
