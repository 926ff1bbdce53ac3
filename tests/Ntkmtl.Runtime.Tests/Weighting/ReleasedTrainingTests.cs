using CustomMethod;

namespace Ntkmtl.Runtime.Tests;

/// <summary>
/// The training of the sample CustomMethod, in float64. In float32, the last bit of the first weights decides whether its
/// small task ends at 0.06 or at 0.13, so only here can a release be held to the digits of another.
/// </summary>
public sealed partial class ReleasedTrainingTests : TorchTest
{
    [Fact]
    public void A_method_of_one_s_own_reaches_the_losses_of_release_0_1()
    {
        using var model = new TwoScales();
        model.to(float64);
        manual_seed(0);
        using (no_grad())
        {
            model.parameters().ToList().ForEach(parameter => parameter.copy_(Uniform(0.25, parameter.shape)));
        }

        using var weighter = new RunningScaleWeighter();
        using var optimizer = optim.Adam(model.parameters(), 1e-2);

        // By step 600, even float64's last bit has grown to the sixth digit.
        for (int step = 0; step < 200; step++)
        {
            using var scope = NewDisposeScope();
            optimizer.zero_grad();
            weighter.Backward(Batch(model, rows: 64));
            optimizer.step();
        }

        IReadOnlyList<double> losses = Batch(model, rows: 2000).Losses();
        Assert.Equal(374.449883916101, losses[0], tolerance: 1e-7);
        Assert.Equal(0.269504452138514, losses[1], tolerance: 1e-10);
    }

    // Unlike normal numbers, these are the same to the last bit on every processor.
    private static Tensor Uniform(double bound, params long[] shape) => 2 * bound * (rand(shape, float64) - 0.5);

    private static TaskBatch Batch(TwoScales model, int rows)
    {
        Tensor x = Uniform(2, rows, 4);
        return model.Bind(x, new(Large: 100 * x.select(1, 0) * x.select(1, 1), Small: x.select(1, 2) * x.select(1, 3)));
    }

    private sealed partial class TwoScales
    {
        [SharedTrunk]
        private readonly Sequential trunk = nn.Sequential(nn.Linear(4, 32), nn.ReLU(), nn.Linear(32, 32), nn.ReLU());

        [TaskHead(TaskLoss.MeanSquaredError)] private readonly Linear large = nn.Linear(32, 1);
        [TaskHead(TaskLoss.MeanSquaredError)] private readonly Linear small = nn.Linear(32, 1);
    }
}
