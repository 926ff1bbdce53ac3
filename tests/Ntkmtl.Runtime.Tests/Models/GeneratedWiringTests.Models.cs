namespace Ntkmtl.Runtime.Tests;

public sealed partial class GeneratedWiringTests
{
    private sealed partial class Slope
    {
        [HeadPart(nameof(Residual))] public readonly Parameter Speed = nn.Parameter(randn(3));
        [SharedTrunk] private readonly Linear first = nn.Linear(3, 4), last = nn.Linear(4, 1);

        public Tensor Solve(Tensor points) => last.call(first.call(points).tanh());

        [Objective]
        private Tensor Residual(Tensor inside)
        {
            Tensor points = inside.detach().requires_grad_();
            return (Derivative.Of(Solve(points), points) - Speed).square().mean([1]);
        }

        [Objective] private Tensor Boundary(Tensor value, Tensor edge) => (Solve(edge) - value).square();

        [Objective] private Tensor Small(Tensor inside) => Solve(inside).abs().mean();
    }

    private sealed partial class Joined
    {
        [SharedTrunk] private readonly Linear trunk = Layer(3, 4);
        [TaskHead] private readonly ModuleList<Linear> parts = [Layer(4, 1), Layer(4, 1)];

        [Objective]
        public static Tensor Balance(Tensor total, Outputs outputs, Tensor price)
        {
            Tensor sites = outputs.Sites["west"] - (3 * outputs.Sites["east"]), range = outputs.Range[0] - (5 * outputs.Range[1]);
            return ((outputs.Price * price) + outputs.Parts[0] + (2 * outputs.Parts[1]) + sites + range - total).square();
        }

        [TaskHead(TaskLoss.MeanSquaredError)] private readonly Linear price = Layer(4, 1);

        [TaskHead] private readonly ModuleDict<Linear> sites = nn.ModuleDict(("west", Layer(4, 1)), ("east", Layer(4, 1)));

        [TaskHead] private static Tensor[] Range(Tensor z) => [z[.., ..1].tanh(), z[.., 1..2]];

        // TorchSharp's to() throws on any ModuleDict, whose two indexers it takes for properties of one name.
        private static Linear Layer(int inputs, int outputs) => nn.Linear(inputs, outputs, dtype: float64);
    }

    private sealed partial class OfArray
    {
        [SharedTrunk] private readonly Linear first = nn.Linear(3, 4), second = nn.Linear(4, 4);

        [TaskHead(TaskLoss.MeanSquaredError)] private static Tensor Both(Tensor[] z) => z[0] * z[1].tanh();

        [TaskHead(TaskLoss.MeanSquaredError)] private readonly ModuleList<Linear> each = [nn.Linear(4, 1), nn.Linear(4, 1)];

        [SharedTrunk]
        private Tensor[] Encode(Tensor input)
        {
            Tensor skip = first.call(input).tanh();
            return [skip, second.call(skip)];
        }
    }

    private sealed partial class OfTuple
    {
        [SharedTrunk] private readonly Linear first = nn.Linear(3, 4), second = nn.Linear(4, 4);

        [TaskHead(nameof(Outside))]
        private static (Tensor Low, Tensor High) Range((Tensor Skip, Tensor Deep) z, Tensor input) =>
            (z.Skip - z.Deep.exp(), z.Skip + input[.., ..1]);

        [TaskHead(TaskLoss.MeanSquaredError)] private readonly Linear deep = nn.Linear(4, 1);

        public static Tensor Outside((Tensor Low, Tensor High) range, Tensor target) =>
            (range.Low - target).exp() + (target - range.High).square();

        [SharedTrunk]
        private (Tensor Skip, Tensor Deep) Encode(Tensor input)
        {
            Tensor skip = first.call(input).tanh();
            return (skip, second.call(skip));
        }
    }

    private sealed record Scales(Tensor Fine, Tensor Coarse);

    private sealed record Gaussian(Tensor Mean, Tensor LogVariance);

    private sealed class Decoder : nn.Module<Scales, Gaussian>
    {
        private readonly Linear mean = nn.Linear(4, 1), spread = nn.Linear(2, 1);

        public Decoder() : base(nameof(Decoder)) => RegisterComponents();

        public override Gaussian forward(Scales input) => new(mean.call(input.Fine), spread.call(input.Coarse));
    }

    private sealed partial class OfRecord
    {
        [SharedTrunk] private readonly Linear first = nn.Linear(3, 4), second = nn.Linear(4, 2);
        [TaskHead(nameof(Likelihood))] private readonly Decoder depth = new();
        [TaskHead(TaskLoss.MeanSquaredError)] private readonly Linear coarse = nn.Linear(2, 1);

        public static Tensor Likelihood(Gaussian output, Tensor target) =>
            ((output.Mean - target).square() / output.LogVariance.exp()) + output.LogVariance;

        [SharedTrunk]
        private Scales Encode(Tensor input)
        {
            Tensor fine = first.call(input).tanh();
            return new Scales(fine, second.call(fine));
        }
    }

    private sealed partial class TwoLosses
    {
        [TaskHead(TaskLoss.MeanSquaredError, Name = "distance")]
        [TaskHead(TaskLoss.Cosine, Name = "angle")]
        public readonly Linear Normal = nn.Linear(4, 3);

        [TaskHead(TaskLoss.MeanSquaredError)] private readonly Linear size = nn.Linear(4, 1);
        [SharedTrunk] private readonly Linear trunk = nn.Linear(3, 4);

        [SharedTrunk] private Tensor[] Encode(Tensor input) => [trunk.call(input), trunk.call(input).tanh()];
    }

    private sealed partial class Extras
    {
        [SharedTrunk] private readonly Linear trunk = nn.Linear(3, 4);
        [TaskHead(nameof(Shifted), TaskPerColumn = true)] private readonly Linear columns = nn.Linear(4, 2);
        [TaskHead(nameof(Shifted))] private readonly ModuleList<Linear> elements = [nn.Linear(4, 1), nn.Linear(4, 1)];

        public static Tensor Shifted(Tensor output, Tensor target, Tensor weights, Tensor shift, int column) =>
            (output.flatten() - target.flatten() + shift.flatten()).square() * weights.flatten() * (column + 2);
    }
}
