using static TorchSharp.torch.optim;

namespace Ntkmtl.Runtime.Tests;

/// <summary>What TorchSharp does with a gradient must work on ours, whichever route made it.</summary>
public sealed class OptimiserTests : TorchTest
{
    /// <summary>Their gradients come from one pass, a stream, the Jacobian, and rows of the method's own.</summary>
    private static readonly string[] Routes = ["ls", "ntkmtl", "pcgrad", "graddrop"];

    private static readonly Dictionary<string, Func<IEnumerable<Parameter>, Optimizer>> Optimisers = new()
    {
        ["Adadelta"] = all => Adadelta(all),
        ["Adagrad"] = all => Adagrad(all),
        ["Adam"] = all => Adam(all, amsgrad: true),
        ["Adamax"] = all => Adamax(all),
        ["AdamW"] = all => AdamW(all),
        ["ASGD"] = all => ASGD(all),
        ["LBFGS"] = all => LBFGS(all, 0.1, max_iter: 3),
        ["NAdam"] = all => NAdam(all),
        ["RAdam"] = all => RAdam(all),
        ["RMSProp"] = all => RMSProp(all, 0.001, momentum: 0.5, centered: true),
        ["Rprop"] = all => Rprop(all),
        ["SGD"] = all => SGD(all, 0.01, momentum: 0.9, nesterov: true),
    };

    private static readonly Dictionary<string, Func<Optimizer, lr_scheduler.LRScheduler>> Schedulers = new()
    {
        ["ChainedLR"] = o => lr_scheduler.ChainedLR([lr_scheduler.StepLR(o, 1), lr_scheduler.ExponentialLR(o)]),
        ["ConstantLR"] = o => lr_scheduler.ConstantLR(o),
        ["CosineAnnealingLR"] = o => lr_scheduler.CosineAnnealingLR(o, 10),
        ["CyclicLR"] = o => lr_scheduler.CyclicLR(o, 0.001, 0.01),
        ["ExponentialLR"] = o => lr_scheduler.ExponentialLR(o),
        ["LambdaLR"] = o => lr_scheduler.LambdaLR(o, step => 1.0 / (2 + step)),
        ["LinearLR"] = o => lr_scheduler.LinearLR(o),
        ["MultiplicativeLR"] = o => lr_scheduler.MultiplicativeLR(o, _ => 0.9),
        ["MultiStepLR"] = o => lr_scheduler.MultiStepLR(o, [1, 2]),
        ["OneCycleLR"] = o => lr_scheduler.OneCycleLR(o, 0.01, total_steps: 10),
        ["PolynomialLR"] = o => lr_scheduler.PolynomialLR(o),
        ["ReduceLROnPlateau"] = o => lr_scheduler.ReduceLROnPlateau(o, patience: 0),
        ["SequentialLR"] = o => lr_scheduler.SequentialLR(o, [lr_scheduler.ConstantLR(o), lr_scheduler.ExponentialLR(o)], [1]),
        ["StepLR"] = o => lr_scheduler.StepLR(o, 1),
    };

    public static TheoryData<string> OptimiserNames => [.. Optimisers.Keys];

    public static TheoryData<string> SchedulerNames => [.. Schedulers.Keys];

    [Theory]
    [MemberData(nameof(OptimiserNames))]
    public void Every_optimiser_steps_as_it_does_on_plain_copies_of_our_gradients(string name) => Assert.All(Routes, method =>
        Close.Equal(Train(method, Optimisers[name], copied: true), Train(method, Optimisers[name], copied: false)));

    [Theory]
    [MemberData(nameof(SchedulerNames))]
    public void Every_scheduler_drives_the_steps(string name) => Close.Equal(
        Train("ntkmtl-sr", Optimisers["SGD"], copied: true, Schedulers[name]),
        Train("ntkmtl-sr", Optimisers["SGD"], copied: false, Schedulers[name]));

    [Theory]
    [ClassData(typeof(EveryRoute))]
    public void Gradients_can_be_clipped_and_detached_in_place(string method, bool byHand)
    {
        using var trial = new Trial(method, byHand);
        trial.Backward(0);
        double[] gradient = trial.Model.Gradient();
        double norm = Math.Sqrt(gradient.Sum(value => value * value)), factor = 0.01 / (norm + 1e-6);

        Assert.Equal(norm, nn.utils.clip_grad_norm_(trial.Model.parameters(), 0.01), norm * 1e-6);
        nn.utils.clip_grad_value_(trial.Model.parameters(), 1e-3);

        Close.Equal(gradient.Select(value => Math.Clamp(value * factor, -1e-3, 1e-3)), trial.Model.Gradient(), 1e-6);
        Assert.All(
            trial.Model.parameters(), parameter => Assert.Equal(parameter.numel(), parameter.grad!.detach_().view(-1).numel()));
    }

    private static double[] Train(
        string method, Func<IEnumerable<Parameter>, Optimizer> create, bool copied,
        Func<Optimizer, lr_scheduler.LRScheduler>? schedule = null)
    {
        using var trial = new Trial(method);
        using Optimizer optimizer = create(trial.Model.parameters());
        lr_scheduler.LRScheduler? scheduler = schedule?.Invoke(optimizer);
        double[] start = trial.Model.Values();
        double loss = 0;
        Tensor Closure()
        {
            using var gradientMode = enable_grad(true);
            optimizer.zero_grad();
            loss = trial.Backward(0).Losses.Sum();
            foreach (Parameter parameter in trial.Model.parameters().Where(_ => copied))
            {
                parameter.grad = parameter.grad!.clone();
            }

            return tensor(loss);
        }

        for (int step = 0; step < 3; step++)
        {
            optimizer.step(Closure);
            if (scheduler is lr_scheduler.impl.ReduceLROnPlateau plateau)
            {
                plateau.step(loss);
            }
            else
            {
                scheduler?.step();
            }
        }

        Assert.NotEqual(start, trial.Model.Values());
        return trial.Model.Values();
    }
}
