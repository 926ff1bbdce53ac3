using Ntkmtl.Solvers;

namespace Ntkmtl.Runtime.Tests;

/// <summary>Each method's defining property, on a first step.</summary>
public sealed class InvariantTests : TorchTest
{
    [Theory]
    [ClassData(typeof(EveryMethod))]
    public void The_defining_property_holds(string method) => GradientSets.Regular(7).WithLosses(1).Seeded(15, step =>
    {
        MatrixStep.Outcome got = step.Run(method);
        double[][] rows = step.Jacobian;
        double[] w = got.Weights, d = got.Direction, losses = step.Losses;
        int k = rows.Length;
        double[] norms = Array.ConvertAll(rows, row => row.Norm()), gains = Array.ConvertAll(rows, row => Vectors.Dot(row, d));
        double[] mean = rows.Combined(Vectors.Filled(k, 1.0 / k));
        double size = Vectors.Dot(Array.ConvertAll(w, Math.Abs), norms);
        void Each(double expected, Func<int, double> value) =>
            Close.Equal(Vectors.Filled(k, expected), Vectors.Build(k, value), 1e-6);
        void Sum(double expected) => Assert.Equal(expected, w.Sum(), 1e-9);
        void GainsAtLeast(double least) => Assert.All(gains, (gain, i) => Assert.True(gain >= least - (1e-9 * norms[i] * size)));

        if (method is not ("graddrop" or "moco" or "db-mtl" or "trimmed-mean" or "ntkmtl-log"))
        {
            Close.Equal(rows.Combined(w), d, 0, 1e-10 * size);
        }

        switch (method)
        {
            case "ls" or "dwa" or "gradnorm" or "fixed" or "relobralo":
                Each(1, i => w[i]);
                break;
            case "uw":
                Each(0.5, i => w[i]);
                break;
            case "si" or "stch":
                Each(1, i => w[i] * losses[i]);
                break;
            case "softadapt":
                Each(1.0 / k, i => w[i]);
                break;
            case "ldc-mtl":
                Each(1.0 / k, i => w[i] * losses[i]);
                break;
            case "cosmos" or "pbi":
                Assert.True(w.Min() > 0);
                Assert.Equal(Array.IndexOf(losses, losses.Max()), Array.IndexOf(w, w.Max()));
                break;
            case "krum":
                Sum(1);
                Assert.Equal(k < 3 ? 0 : 1, w.Count(weight => weight == 0));
                break;
            case "trimmed-mean":
                int trim = k < 3 ? 0 : 1;
                double Trimmed(int j) => rows.Select(row => row[j]).Order().Skip(trim).SkipLast(trim).Average();
                Close.Equal(Vectors.Build(d.Length, Trimmed), d, 0, 1e-10 * size);
                break;
            case "ntk-trace":
                Each(w[0] * norms[0] * norms[0] / losses[0], i => w[i] * norms[i] * norms[i] / losses[i]);
                break;
            case "ntkmtl-log":
                double[] products = Vectors.Build(k, i => norms[i] * losses[i]), sum = rows.Combined(w);
                Each(1, i => w[i] / Math.Min(1000, Math.Sqrt(products.Max() / products[i])));
                Close.Equal(sum.Times(1 / sum.Norm()), d, 0, 1e-10);
                break;
            case "gls":
                Each(Math.Pow(losses.Aggregate((a, b) => a * b), 1.0 / k) / k, i => w[i] * losses[i]);
                break;
            case "famo":
                Sum(1);
                Each(w[0] * losses[0], i => w[i] * losses[i]);
                break;
            case "rlw" or "moco" or "modo" or "excessmtl" or "sdmgrad":
                Sum(method == "sdmgrad" ? 1.3 : 1);
                Assert.True(w.Min() >= 0);
                break;
            case "go4align":
                Assert.InRange(w.Distinct().Count(), 1, 2);
                Assert.All(w, (weight, i) =>
                    Assert.True(weight <= w[Array.IndexOf(losses, losses.Min())], $"Task {i} outweighs the easiest."));
                break;
            case "mgda":
                Sum(1);
                GainsAtLeast(Vectors.Dot(d, d));
                break;
            case "pcgrad" or "gradvac":
                Assert.True(w.Min() >= 1 - 1e-12);
                Assert.Equal(rows.All(a => rows.All(b => Vectors.Dot(a, b) >= 0)), w.Max() <= 1 + 1e-12);
                break;
            case "cagrad":
                double[] away = Vectors.Build(d.Length, j => d[j] - mean[j]);
                Assert.Equal(0.4 * mean.Norm(), away.Norm(), 1e-8 * size);
                Assert.All(w, (weight, i) =>
                    Assert.True(weight <= (1.0 / k) + 1e-12 || gains[i] <= gains.Min() + (1e-8 * norms[i] * size)));
                break;
            case "imtl-g" or "imtl":
                Sum(1);
                Each(gains[0] / norms[0], i => gains[i] / norms[i]);
                break;
            case "config":
                Each(gains[0] / norms[0], i => gains[i] / norms[i]);
                Close.Equal([Vectors.Dot(d, d)], [gains.Sum()], 1e-8);
                break;
            case "nash-mtl":
                Each(1, i => gains[i] * w[i]);
                break;
            case "fairgrad" or "pivrg" or "consmtl":
                Each(1, i => gains[i] * Math.Sqrt(w[i]));
                break;
            case "aligned-mtl":
                Close.Equal(
                    [linalg.svdvals(stack(rows.Select(row => tensor(row)))).min().ToDouble() / Math.Sqrt(k)], [d.Norm()], 1e-6);
                break;
            case "upgrad" or "dualproj":
                GainsAtLeast(0);
                Assert.True(w.Min() >= (1.0 / k) - 1e-12);
                break;
            case "graddrop":
                Assert.All(d, (value, j) => Assert.Equal(rows.Sum(row => row[j] * value > 0 ? row[j] : 0), value, 1e-10));
                break;
            case "db-mtl":
                double longest = Vectors.Build(k, i => 0.1 * norms[i] / losses[i]).Max();
                Close.Equal(rows.Combined(Vectors.Build(k, i => longest / norms[i])), d, 0, 1e-4 * longest);
                break;
            default:
                Assert.NotEmpty(got.Report.Eigenvalues);
                Each(got.Report.Eigenvalues.Average(), i => w[i] * w[i] * got.Report.Eigenvalues[i]);
                break;
        }
    });

    [Theory]
    [InlineData("mgda")]
    [InlineData("nash-mtl")]
    [InlineData("fairgrad")]
    [InlineData("pivrg")]
    [InlineData("consmtl")]
    [InlineData("imtl-g")]
    [InlineData("config")]
    public void Gradients_that_cancel_stop_only_the_trunk(string method) => Assert.All([float32, float64], (ScalarType type) =>
    {
        MatrixStep.Outcome got = new MatrixStep([1, 1], [[0.1, 0.7, -0.3], [-0.3, -2.1, 0.9]]) { Type = type }.Run(method);

        Assert.Equal([0, 0, 0], got.Direction);
        Assert.Equal([1, 1], got.Heads);
        Assert.Contains("cancel", got.Report.Note);
    });

    [Fact]
    public void A_zero_gradient_is_left_out_of_a_Gram_solve() => Assert.All(EveryMethod.With("on").Except(["gradnorm"]), method =>
    {
        var step = new MatrixStep([1, 2], [[1, 2, 0], [-2, 0.5, 1]]);

        Close.Equal(step.Run(method).Direction, new MatrixStep([3, 1, 2], [[0, 0, 0], .. step.Jacobian]).Run(method).Direction);
    });

    [Fact]
    public void The_default_of_sdmgrad_converges_where_the_published_step_size_does_not()
    {
        // For orthogonal gradients, the shortest direction has weights in proportion to the inverse squared norms.
        var step = new MatrixStep([1, 1, 1], [[1, 0, 0], [0, 2, 0], [0, 0, 3]]);
        double[] best = new double[] { 36, 9, 4 }.Times(1.3 / 49);
        double Miss(string method)
        {
            using var weighter = TaskWeighter.Create(method);
            double[][] weights = [.. Enumerable.Range(0, 20).Select(_ => step.Run(weighter).Weights)];
            return weights[^1].Zip(best, (got, wanted) => Math.Abs(got - wanted)).Sum();
        }

        Assert.InRange(Miss("sdmgrad"), 0, 1e-6);
        Assert.InRange(Miss("sdmgrad:inner_lr=10"), 0.1, 2.6);
    }
}
