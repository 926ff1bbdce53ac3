namespace Ntkmtl.Runtime.Tests;

/// <summary>Behaviour of TorchSharp that would otherwise crash, leak or mislead.</summary>
public sealed class TorchSharpTrapTests : TorchTest
{
    public static TheoryData<string> Methods => ["ls", "ntkmtl", "ntkmtl:n=2", "ntkmtl-sr", "ntkmtl-tracked"];

    [Theory]
    [MemberData(nameof(Methods))]
    public void An_in_place_edit_throws_instead_of_aborting(string method)
    {
        using var inTrunk = new Configurable(body: new Applied(3, value => value.tanh().mul_(2)));
        using var inHead = new Configurable(head: new Applied(1, value => value.tanh().mul_(2)));

        Assert.Contains("the trunk failed", Assert.Throws<InvalidOperationException>(() => inTrunk.Step(method)).Message);
        Assert.Contains("task 'price' failed", Assert.Throws<InvalidOperationException>(() => inHead.Step(method)).Message);
        Assert.All(inTrunk.parameters().Concat(inHead.parameters()), parameter => Assert.Null(parameter.grad));
    }

    [Theory]
    [InlineData("ls")]
    [InlineData("ntkmtl")]
    public void Mistakes_with_handwritten_losses_throw_instead_of_aborting(string method)
    {
        using Linear layer = nn.Linear(3, 2), stranger = nn.Linear(3, 2);
        using var weighter = TaskWeighter.Create(method);
        Tensor Loss() => layer.call(randn(4, 3)).square().mean();
        string Message(Tensor loss, nn.Module shared) =>
            Assert.ThrowsAny<SystemException>(() => weighter.Backward([Loss(), loss], shared.parameters())).Message;
        Tensor freed = Loss(), disposed = Loss();
        freed.backward();
        disposed.Dispose();
        double[] before = layer.Gradient();

        Assert.Contains("second time", Message(freed, layer));
        Assert.Contains("'losses[1]' is null, disposed", Message(disposed, layer));
        Assert.Contains("'losses[1]' has no gradient", Message(Loss().detach(), layer));
        Assert.Contains("'losses[1]' has shape [4, 2]", Message(layer.call(randn(4, 3)), layer));
        Assert.Equal(before, layer.Gradient());
        Assert.Contains("No loss depends on the shared parameters", Message(Loss(), stranger));
    }

    [Fact]
    public void Handwritten_losses_must_give_what_the_method_needs()
    {
        using Linear layer = nn.Linear(3, 2);
        using var weighter = TaskWeighter.Create("ntkmtl-sr");
        Tensor z = layer.call(randn(8, 3));

        Assert.Contains("representation",
            Assert.Throws<InvalidOperationException>(() => weighter.Backward([z.sum([1])], layer.parameters())).Message);
        Assert.Equal(NoteKind.UncutBatch, Assert.Single(weighter.Backward([z.sum()], layer.parameters(), z).Notes).Kind);
    }

    [Theory]
    [InlineData("ntkmtl-sr")]
    [InlineData("cagrad:on=representation")]
    public void A_representation_that_the_heads_did_not_read_is_refused(string method)
    {
        using Linear layer = nn.Linear(3, 2);
        using var weighter = TaskWeighter.Create(method);
        Tensor input = randn(8, 3), z = layer.call(input);

        Assert.Contains("the very tensor", Assert.Throws<InvalidOperationException>(
            () => weighter.Backward(z.square().unbind(1), layer.parameters(), layer.call(input))).Message);
    }

    [Fact]
    public void A_step_without_gradient_mode_is_refused()
    {
        using var model = new Configurable();
        foreach (Func<IDisposable> mode in new Func<IDisposable>[] { () => no_grad(), () => inference_mode() })
        {
            using IDisposable active = mode();
            Assert.Contains("no_grad", Assert.Throws<InvalidOperationException>(() => model.Step("ls")).Message);
        }
    }

    [Theory]
    [MemberData(nameof(Methods))]
    public void A_step_frees_its_temporaries_and_leaves_the_callers_tensors(string method)
    {
        using var model = new Configurable(head: nn.Sequential(nn.Linear(3, 2), nn.BatchNorm1d(2), nn.Linear(2, 1)));
        using var weighter = TaskWeighter.Create(method);
        var (input, targets) = (randn(8, 3), Configurable.ValidTargets());
        double[] values = [.. input.ToDoubles(), .. targets.Price.ToDoubles()];
        long leaked = -1;

        // Dispose scopes belong to a thread, so a new thread has none.
        var thread = new Thread(() =>
        {
            var statistics = DisposeScopeManager.Statistics;
            model.Backward(input, targets, weighter);
            long before = statistics.CreatedInScopeCount +
                statistics.CreatedOutsideScopeCount - statistics.DisposedInScopeCount - statistics.DisposedOutsideScopeCount;
            model.Backward(input, targets, weighter);
            leaked = statistics.CreatedInScopeCount +
            statistics.CreatedOutsideScopeCount - statistics.DisposedInScopeCount - statistics.DisposedOutsideScopeCount - before;
        });
        thread.Start();
        thread.Join();

        Assert.Equal(0, leaked);
        Assert.Equal(values, input.ToDoubles().Concat(targets.Price.ToDoubles()));
    }

    [Theory]
    [MemberData(nameof(Methods))]
    public void Zero_and_null_gradients_give_the_same_step(string method)
    {
        using var model = new Configurable();
        var (input, targets) = (randn(8, 3), Configurable.ValidTargets());
        model.Step(method, targets, input);
        double[] fromNull = model.Gradient();
        Tensor held = model.style.weight.grad!;
        model.zero_grad(set_to_none: false);

        model.Step(method, targets, input);

        Close.Equal(fromNull, model.Gradient(), 1e-6);
        Assert.Equal(model.style.weight.grad!.ToDoubles(), held.ToDoubles());
    }

    [Theory]
    [MemberData(nameof(Methods))]
    public void A_head_without_labels_gets_no_gradient(string method)
    {
        using var model = new Configurable();

        StepReport step = model.Step(method, Configurable.ValidTargets() with { Flags = [full(8, float.NaN), rand(8)] });

        Assert.Equal([true, true, false, true], step.Labelled);
        Assert.Null(model.flags[0].weight.grad);
        Assert.NotNull(model.flags[1].weight.grad);
    }

    [Theory]
    [MemberData(nameof(Methods))]
    public void A_trunk_may_be_frozen_and_thawed(string method)
    {
        using var model = new Configurable();
        using var weighter = TaskWeighter.Create(method);
        foreach (bool trains in new[] { false, true })
        {
            model.trunk.parameters().ToList().ForEach(parameter => parameter.requires_grad = trains);

            model.Backward(randn(8, 3), Configurable.ValidTargets(), weighter);

            Assert.Equal(trains, model.trunk.Gradient().Any(value => value != 0));
            Assert.Contains(model.style.Gradient(), value => value != 0);
        }
    }

    [Theory]
    [MemberData(nameof(Methods))]
    public void A_model_converted_after_its_first_step_trains(string method)
    {
        foreach (ScalarType type in new[] { float64, bfloat16 })
        {
            using var model = new Configurable();
            var (input, targets) = (randn(8, 3), Configurable.ValidTargets());
            model.Step(method);
            model.to(type);

            Training.Fits(model, weighter => model.Backward(input.to(type), targets, weighter), method, steps: 60);
            Assert.All(model.parameters(), parameter => Assert.Equal(type, parameter.grad!.dtype));
        }
    }

    [Fact]
    public void A_weighter_refuses_a_second_call_while_one_runs()
    {
        using var weighter = TaskWeighter.Create("ls");
        Exception? refusal = null;
        using var model = new Configurable(new Applied(3, value =>
        {
            var thread = new Thread(() => refusal = Record.Exception(() => weighter.EndEpoch()));
            thread.Start();
            thread.Join();
            return value;
        }));

        model.Backward(randn(8, 3), Configurable.ValidTargets(), weighter);

        Assert.Contains("in use", refusal?.Message);
    }

    [Fact]
    public void A_sparse_embedding_gradient_is_balanced_like_a_dense_one()
    {
        double[] Run(bool sparse)
        {
            manual_seed(2);
            using var model = new Configurable(nn.Embedding(5, 3, sparse: sparse));
            model.Step("ntkmtl", input: arange(8) % 5);
            return model.Gradient();
        }

        Close.Equal(Run(sparse: false), Run(sparse: true), 1e-5, 1e-7);
    }
}
