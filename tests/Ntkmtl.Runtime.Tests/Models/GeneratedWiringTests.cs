using static TorchSharp.torch.nn.functional;

namespace Ntkmtl.Runtime.Tests;

/// <summary>Generated code hands each tensor to the right place: losses and gradients match ones written by hand.</summary>
public sealed partial class GeneratedWiringTests : TorchTest
{
    private const int Rows = 6;

    private readonly Tensor x = Random(3);

    [Fact]
    public void A_model_of_objectives_takes_its_tensors_by_name()
    {
        using var model = new Slope().to(float64);
        Tensor edge = Random(3), value = Random(1), points = x.detach().requires_grad_();
        Tensor slope = autograd.grad([model.Solve(points).sum()], [points], retain_graph: true, create_graph: true)[0];

        AssertMatches(
            model, model.Bind(new(Inside: x, Value: value, Edge: edge)),
            (slope - model.Speed).square().mean(), mse_loss(model.Solve(edge), value), model.Solve(x).abs().mean());
    }

    [Fact]
    public void An_objective_gets_the_outputs_of_every_kind_of_head()
    {
        using var model = new Joined();
        Tensor price = Random(1), total = Random(1);
        Joined.Outputs outputs = model.call(x);

        AssertMatches(
            model, model.Bind(x, new(Price: price, Total: total)),
            Joined.Balance(total, outputs, price).mean(), mse_loss(outputs.Price, price));
    }

    [Fact]
    public void Heads_take_a_whole_array()
    {
        using var model = new OfArray().to(float64);
        Tensor both = Random(4), second = Random(1), first = Random(1);
        OfArray.Outputs outputs = model.call(x);

        AssertMatches(
            model, model.Bind(x, new(both, [first, second])),
            mse_loss(outputs.Both, both), mse_loss(outputs.Each[0], first), mse_loss(outputs.Each[1], second));
    }

    [Fact]
    public void A_head_takes_a_whole_tuple_and_returns_one()
    {
        using var model = new OfTuple().to(float64);
        Tensor range = Random(4), deep = Random(1);
        OfTuple.Outputs outputs = model.call(x);

        AssertMatches(
            model, model.Bind(x, new(range, deep)), OfTuple.Outside(outputs.Range, range).mean(), mse_loss(outputs.Deep, deep));
    }

    [Fact]
    public void A_module_takes_a_whole_record_and_returns_one()
    {
        using var model = new OfRecord().to(float64);
        Tensor depth = Random(1), coarse = Random(1);
        OfRecord.Outputs outputs = model.call(x);

        AssertMatches(
            model, model.Bind(x, new(depth, coarse)),
            OfRecord.Likelihood(outputs.Depth, depth).mean(), mse_loss(outputs.Coarse, coarse));
    }

    [Fact]
    public void A_head_with_two_losses_runs_once_and_gets_both_gradients()
    {
        using var model = new TwoLosses().to(float64);
        Tensor near = Random(3), aligned = Random(3), size = Random(1);
        int calls = 0;
        model.Normal.register_forward_hook((_, _, output) =>
        {
            calls++;
            return output;
        });
        TwoLosses.Outputs outputs = model.call(x);

        Assert.Equal(1, calls);
        Assert.Same(outputs.Normal, outputs.Angle);
        AssertMatches(
            model, model.Bind(x, new(near, aligned, size)),
            mse_loss(outputs.Normal, near),
            (1 - cosine_similarity(outputs.Normal, aligned)).mean(),
            mse_loss(outputs.Size, size));
    }

    [Fact]
    public void Each_loss_of_a_head_may_bring_its_own_batch()
    {
        using var model = new TwoLosses().to(float64);
        Tensor near = Random(3), aligned = Random(3), size = Random(1), second = Random(3), third = Random(3);

        AssertMatches(
            model, model.Bind(new TwoLosses.TaskInputs(x, second, third), new(near, aligned, size)),
            mse_loss(model.call(x).Normal, near),
            (1 - cosine_similarity(model.call(second).Normal, aligned)).mean(),
            mse_loss(model.call(third).Size, size));
    }

    [Fact]
    public void A_loss_method_gets_its_extra_tensors_and_its_column()
    {
        using var model = new Extras().to(float64);
        Tensor columns = Random(2), first = Random(1), second = Random(1), weights = Random(1).abs(), shift = Random(1);
        Extras.Outputs outputs = model.call(x);
        Tensor Loss(Tensor output, Tensor target, int column) => Extras.Shifted(output, target, weights, shift, column).mean();

        AssertMatches(
            model, model.Bind(x, new(columns, [first, second], Weights: weights, Shift: shift)),
            Loss(outputs.Columns[.., 0], columns[.., 0], 0), Loss(outputs.Columns[.., 1], columns[.., 1], 1),
            Loss(outputs.Elements[0], first, 0), Loss(outputs.Elements[1], second, 1));
    }

    private static Tensor Random(int columns) => randn(Rows, columns, dtype: float64);

    private static void AssertMatches(nn.Module model, TaskBatch batch, params Tensor[] losses)
    {
        stack(losses).sum().backward();
        double[] expected = model.Gradient();
        model.zero_grad();

        using TaskWeighter weighter = TaskWeighter.Create("ls");
        StepReport report = weighter.Backward(batch);

        Assert.All(model.parameters(), parameter => Assert.NotNull(parameter.grad));
        Close.Equal(losses.Select(loss => loss.ToDouble()), report.Losses);
        Close.Equal(expected, model.Gradient());
    }
}
