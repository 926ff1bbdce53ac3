namespace Ntkmtl.Runtime.Tests;

/// <summary>Situations in training that every method must handle, with an annotated model and with hand-written losses.</summary>
public sealed class TrainingPitfallTests : TorchTest
{
    [Theory]
    [ClassData(typeof(EveryVariant))]
    public void An_annotated_model_and_handwritten_losses_train_alike(string method)
    {
        using Trial annotated = new Trial(method).Train(0, 6), byHand = new Trial(method, byHand: true).Train(0, 6);

        Close.Equal(byHand.Model.Values(), annotated.Model.Values(), 1e-7, 1e-9);
    }

    [Theory]
    [ClassData(typeof(EveryRoute))]
    public void A_head_that_starts_at_zero_learns_and_so_does_the_trunk(string method, bool byHand)
    {
        using var trial = new Trial(method, byHand);
        nn.init.zeros_(trial.Model.scores[0].weight);
        double[] trunk = trial.Model.trunk.Values();

        trial.Train(0, 4);

        Assert.All(trial.Model.Values(), value => Assert.InRange(value, -10, 10));
        Assert.Contains(trial.Model.scores[0].weight.ToDoubles(), value => value != 0);
        Assert.NotEqual(trunk, trial.Model.trunk.Values());
    }

    [Theory]
    [ClassData(typeof(EveryRoute))]
    public void A_loss_that_is_not_finite_names_its_task_and_leaves_no_trace(string method, bool byHand)
    {
        using Trial clean = new Trial(method, byHand).Train(0, 5), trial = new Trial(method, byHand).Train(0, 3);
        double[] gradient = trial.Model.Gradient();

        trial.FirstTarget = target => target * 1e200;
        Assert.Matches(@"(scores|losses)\W0", Assert.Throws<ArithmeticException>(() => trial.Backward(3)).Message);
        trial.FirstTarget = target => target;

        Assert.Equal(gradient, trial.Model.Gradient());
        Assert.Equal(clean.Model.Values(), trial.Train(3, 5).Model.Values());
    }

    [Theory]
    [ClassData(typeof(EveryVariant))]
    public void A_gradient_that_is_not_finite_names_its_task_and_leaves_no_trace(string method)
    {
        using var trial = new Trial(method, byHand: true).Train(0, 3);
        var (input, targets) = trial.Batch(3);
        byte[] state = trial.Weighter.Saved();
        double[] gradient = trial.Model.Gradient();
        Tensor z = trial.Model.trunk.call(input);
        Tensor[] losses = trial.Losses(z, targets);
        losses[1] += (z - z.detach()).sqrt().sum([1]);

        var error = Assert.Throws<ArithmeticException>(() =>
            trial.Weighter.Backward(losses, trial.Model.trunk.parameters(), new StepOptions { Representation = z, Heads = [] }));

        Assert.Contains("task 'losses[1]'", error.Message);
        Assert.Equal(gradient, trial.Model.Gradient());
        Assert.Equal(state, trial.Weighter.Saved());
    }

    [Theory]
    [ClassData(typeof(EveryRoute))]
    public void A_task_without_labels_is_absent_and_comes_back(string method, bool byHand)
    {
        using var trial = new Trial(method, byHand).Train(0, 1);
        double[] head = trial.Model.scores[0].Values();

        trial.FirstTarget = target => target * double.NaN;
        StepReport absent = trial.Train(1, 4).Step(4);
        Assert.Equal(head, trial.Model.scores[0].Values());
        trial.FirstTarget = target => target;

        Assert.Equal([false, true, true, true, true, true], absent.Labelled);
        Assert.NotEqual(head, trial.Train(5, 7).Model.scores[0].Values());
        Assert.All(trial.Model.Values(), value => Assert.InRange(value, -10, 10));
    }

    [Theory]
    [ClassData(typeof(EveryVariant))]
    public void Each_task_may_have_its_own_batch_unless_the_method_needs_one_representation(string method)
    {
        using Trial shared = new(method), separate = new(method);
        var (input, targets) = shared.Batch(0);
        StepReport Separately() => separate.Model.Backward(
            new TrialModel.TaskInputs([input.clone(), input.clone(), input.clone()], input.clone(), input.clone()), targets,
                separate.Weighter);

        if (method.StartsWith("consmtl", StringComparison.Ordinal) ||
            (shared.Weighter as GramWeighter)?.On == GradientSpace.Representation)
        {
            Assert.Contains("one shared representation", Assert.Throws<NotSupportedException>(Separately).Message);
            Assert.All(separate.Model.Gradient(), value => Assert.Equal(0, value));
            return;
        }

        Separately();
        shared.Model.Backward(input, targets, shared.Weighter);
        Close.Equal(shared.Model.Gradient(), separate.Model.Gradient(), 1e-7, 1e-9);
    }

    [Theory]
    [ClassData(typeof(EveryRoute))]
    public void Shared_parameters_may_be_frozen_and_thawed_between_steps(string method, bool byHand)
    {
        using var trial = new Trial(method, byHand);
        Parameter[] shared = [.. trial.Model.trunk.parameters()];
        foreach (var (step, frozen) in new[] { 2, 4, 0, 2 }.Index())
        {
            shared.Index().ToList().ForEach(entry => entry.Item.requires_grad = entry.Index >= frozen);

            trial.Step(step);

            Assert.Equal(shared.Select((_, i) => i >= frozen), shared.Select(parameter => parameter.grad is not null));
            Assert.Contains(trial.Model.style.Gradient(), value => value != 0);
        }
    }

    [Theory]
    [ClassData(typeof(EveryMethod))]
    public void A_shared_parameter_may_be_unreached_or_listed_twice_but_not_owned_by_a_head(string method)
    {
        double[] Gradient(Func<TrialModel, IEnumerable<Parameter>> shared, bool tied = false)
        {
            using var trial = new Trial(method);
            var (input, targets) = trial.Batch(0);
            Tensor z = trial.Model.trunk.call(input);
            StepOptions options =
                new() { Representation = z, Heads = tied ? [trial.Model.trunk.parameters(), [], [], [], [], []] : [] };
            trial.Weighter.Backward(trial.Losses(z, targets), shared(trial.Model), options);
            return trial.Model.Gradient();
        }

        double[] plain = Gradient(model => model.trunk.parameters());

        Close.Equal(plain, Gradient(model => [.. model.trunk.parameters(), .. model.trunk.parameters()]));
        Close.Equal(plain, Gradient(model => [.. model.trunk.parameters(), nn.Parameter(ones(3, float64))]), 1e-8);
        Assert.Contains(
            "one owner", Assert.Throws<ArgumentException>(() => Gradient(model => model.trunk.parameters(), tied: true)).Message);
    }

    [Theory]
    [ClassData(typeof(EveryRoute))]
    public void Gradients_accumulate_and_history_advances_on_each_call(string method, bool byHand)
    {
        using Trial accumulated = new(method, byHand), apart = new(method, byHand);
        double[] sum = apart.Model.Gradient();
        for (int step = 0; step < 3; step++)
        {
            accumulated.Backward(step);
            apart.Step(step, rate: 0);
            sum = [.. sum.Zip(apart.Model.Gradient(), (a, b) => a + b)];
        }

        Close.Equal(sum, accumulated.Model.Gradient(), 1e-8, 1e-10);
    }

    [Theory]
    [ClassData(typeof(EveryRoute))]
    public void Gradients_have_the_type_of_the_model_even_after_a_conversion(string method, bool byHand)
    {
        using var trial = new Trial(method, byHand);
        foreach (var (step, type) in new[] { float32, float64, bfloat16, float16 }.Index())
        {
            trial.Model.to(type);

            trial.Step(step);

            Assert.All(trial.Model.parameters(), parameter => Assert.Equal(type, parameter.grad!.dtype));
            Assert.All(trial.Model.Gradient(), value => Assert.True(double.IsFinite(value)));
        }
    }

    [Theory]
    [ClassData(typeof(EveryRoute))]
    public void A_batch_may_have_one_row(string method, bool byHand)
    {
        using var trial = new Trial(method, byHand) { Rows = 1 };
        double[] before = trial.Model.Values();

        Assert.NotEqual(before, trial.Train(0, 3).Model.Values());
        Assert.All(trial.Model.Values(), value => Assert.True(double.IsFinite(value)));
    }

    [Theory]
    [ClassData(typeof(EveryRoute))]
    public void Clipping_shortens_the_shared_gradient_and_leaves_the_heads(string method, bool byHand)
    {
        using Trial free = new(method, byHand), clipped = new(method + ":max_norm=0.001", byHand);
        free.Backward(0);
        clipped.Backward(0);

        double[] trunk = free.Model.trunk.Gradient();
        double factor = 0.001 / (Math.Sqrt(trunk.Sum(value => value * value)) + 1e-6);
        Close.Equal(trunk.Select(value => value * factor), clipped.Model.trunk.Gradient(), 1e-8);
        Close.Equal(free.Model.style.Gradient(), clipped.Model.style.Gradient());
    }
}
