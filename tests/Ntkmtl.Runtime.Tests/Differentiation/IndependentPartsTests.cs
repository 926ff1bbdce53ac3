using CsCheck;
using Ntkmtl.Collectives;
using Ntkmtl.Differentiation;

namespace Ntkmtl.Runtime.Tests;

/// <summary>Heads of which nothing is known, against the definition in float64.</summary>
public sealed class IndependentPartsTests : TorchTest
{
    private static readonly Func<Tensor, Tensor>[] Mixers =
    [
        z => z,
        z => z - z.mean([0]),
        z => z + z.roll(1, 0),
        z => z + z.flip(0),
        z => z.cumsum(0),
        z => z + (1e-6 * z[-1]),

        // Only the last row reads another, and only the second row is read.
        z => cat([z[..^1], z[^1..] * z[1]]),
        z => cat([z[..1] * z[-1], z[1..]]),
        z => z.detach() + z.sum().mul(0),
    ];

    [Fact]
    public void Hand_written_losses_get_the_eigenvalues_of_the_definition() =>
        Gen.Select(Gen.Int[0, 1_000_000], Gen.Int[2, 40], Gen.OneOf(Gen.Int[1, 6], Gen.Int[31, 33])).SampleSeeded(25, scenario =>
        {
            using var scope = NewDisposeScope();
            var (seed, rows, parts) = scenario;
            manual_seed(seed);
            using Linear trunk = nn.Linear(3, 4, dtype: float64);
            using var weighter = TaskWeighter.Create($"ntkmtl-sr:n={parts}");
            Tensor z = trunk.call(randn(rows, 3, dtype: float64)).tanh();
            Tensor[] losses = [.. Mixers.Select(mix => mix(z).mv(randn(4, dtype: float64)).sin())];

            StepReport step = weighter.Backward(losses, trunk.parameters(), z);

            Close.Equal(Definition.Eigenvalues([.. losses.Select(loss => loss / rows)], [z], parts), step.Eigenvalues);
        });

    [Fact]
    public void Crossing_gradients_that_sum_to_zero_are_noticed()
    {
        // The second and third row read the first with opposite signs.
        using Linear trunk = nn.Linear(3, 1, dtype: float64);
        using var weighter = TaskWeighter.Create("ntkmtl-sr");
        Tensor z = trunk.call(randn(4, 3, dtype: float64)), loss = z.flatten() + (z[0] * tensor([0.0, 1, -1, 0]));

        StepReport step = weighter.Backward([loss], trunk.parameters(), z);

        Close.Equal(Definition.Eigenvalues([loss / 4], [z], 4), step.Eigenvalues);
    }

    [Theory]
    [InlineData(false, 2)]
    [InlineData(true, 5)]
    public void Independent_parts_take_two_passes_and_mixed_rows_one_for_each_part(bool mixes, int expected)
    {
        Tensor byPart = mixes ? randn(5, 5, 3) : eye(5).unsqueeze(2) * randn(5, 5, 3);
        int passes = 0;
        Tensor Delta(double[] factors)
        {
            passes++;
            return (factors.Like(byPart, 5, 1, 1) * byPart).sum([0]);
        }

        Tensor kernel = new IndependentParts([.. BatchPart.All(5)], Delta).Kernel();

        Assert.Equal(expected, passes);
        Close.Equal(byPart.flatten(1).mm(byPart.flatten(1).t()).ToDoubles(), kernel.ToDoubles(), 1e-5, 1e-5);
    }
}
