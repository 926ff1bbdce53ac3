namespace Ntkmtl.Runtime.Tests;

public sealed class AuthorsScaleTests : TorchTest
{
    [Theory]
    [InlineData("ntkmtl:scale=authors")]
    [InlineData("ntkmtl:scale=authors,every=2")]
    [InlineData("ntkmtl-tracked:scale=authors")]
    public void A_task_without_labels_is_not_counted(string method)
    {
        double[] Gradient(bool withAbsentTask)
        {
            using var weighter = TaskWeighter.Create(method);
            Parameter shared = nn.Parameter(tensor(new[] { 1e-3, 2e-3 }));
            for (int step = 0; step < 2; step++)
            {
                Tensor z = shared.view(1, 2) * 1;
                Tensor[] losses = [z[.., 0].square(), z[.., 1].square()];
                weighter.Backward(withAbsentTask ? [.. losses, zeros(0, float64)] : losses, [shared], z);
            }

            return shared.grad!.ToDoubles();
        }

        // The gradient is far below the clip, which would hide the factor.
        Assert.All(Gradient(withAbsentTask: false), value => Assert.InRange(value, 1e-4, 0.1));
        Close.Equal(Gradient(withAbsentTask: false), Gradient(withAbsentTask: true));
    }
}
