using Ntkmtl.Analysis;

namespace Ntkmtl.Runtime.Tests.Analysis;

public sealed class ExtendedNtkTests : TorchTest
{
    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void The_kernel_and_its_spectrum_match_the_reference(bool closedForm)
    {
        ReferenceCase plain = ReferenceCase.All[0];
        var expected = plain.Json.GetProperty("extended_ntk");
        using var model = plain.Load(new PlainReferenceModel());
        ForceAutograd(model.trunk, !closedForm);
        TaskBatch probe = model.Bind(plain.Input.narrow(0, 0, 3));

        var ntk = ExtendedNtk.Compute(probe);

        double[] eigenvalues = ReferenceCase.Numbers(expected.GetProperty("eigenvalues"));
        Assert.Equal(closedForm, new OutputGraph(probe, new NtkOptions(), allowClosedForm: true).Dense is not null);
        Assert.Equal(["price", "style", "sold"], ntk.Tasks);
        Close.Equal(ReferenceCase.Numbers(expected.GetProperty("kernel")), Entries(ntk), 1e-8, 1e-10);
        Close.Equal(eigenvalues, ntk.Spectrum().Whole, 1e-8, 1e-10);
        Close.Equal(eigenvalues[..4], NtkSpectrum.Leading(probe, 4).Whole, 1e-3);
    }

    [Fact]
    public void Blocks_and_the_weighted_form_are_parts_of_the_matrix()
    {
        using var model = new PlainReferenceModel();
        var ntk = ExtendedNtk.Compute(model.Bind(randn(3, 5)));
        Tensor whole = tensor(ntk.ToMatrix()), block = whole[3..15, 15..18];
        ExtendedNtk weighted = ntk.Weighted([1, 2, 5]);

        Close.Equal(block.ToDoubles(), ntk.Block(1, 2).Cast<double>());
        Close.Equal((block * 10).ToDoubles(), weighted.Block(1, 2).Cast<double>());
        Close.Equal(linalg.eigvalsh(whole[15..18, 15..18]).flip(0).ToDoubles(), ntk.Spectrum().ByTask[2]);
        Close.Equal(ntk.Spectrum().ByTask[2].Select(value => 25 * value), weighted.Spectrum().ByTask[2]);
        Close.Equal([ntk.Affinity()[0, 2]], [weighted.Affinity()[0, 2]]);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void With_heads_it_is_the_product_of_the_gradients_that_backward_gives(bool closedForm)
    {
        using var model = new ColumnsModel(nn.Sequential(nn.Linear(3, 9), nn.Tanh(), nn.Linear(9, 4)), 4, 2).to(float64);
        model.trunk.parameters().First().requires_grad = false;
        ForceAutograd(model.trunk, !closedForm);
        Tensor x = randn(5, 3, float64);
        Tensor jacobian = stack(Enumerable.Range(0, 10).Select(i =>
        {
            model.zero_grad();
            model.call(x).Y[i % 5, i / 5].backward();
            return tensor(model.Gradient());
        }));

        Close.Equal(
            jacobian.mm(jacobian.t()).ToDoubles(), Entries(ExtendedNtk.Compute(model.Bind(x), new() { IncludeHeads = true })));
    }

    [Fact]
    public void A_sample_is_a_submatrix_at_the_same_pixels_for_every_task()
    {
        using var model = new PixelsModel();
        TaskBatch probe = model.RandomBatch();
        ExtendedNtk whole = ExtendedNtk.Compute(probe), sample = ExtendedNtk.Compute(probe, new() { OutputsPerTask = 7 });

        double[,] block = whole.Block(0, 1);
        Close.Equal(
            sample.Outputs(0).SelectMany(_ => sample.Outputs(1), (u, v) => block[u, v]), sample.Block(0, 1).Cast<double>());
        Assert.Equal(sample.Outputs(1), sample.Outputs(0).Select(position => (position / 27 * 9) + (position % 9)).Order());
        Assert.Equal(7, sample.Outputs(1).Distinct().Count());
        Assert.NotEqual(sample.Outputs(0), ExtendedNtk.Compute(probe, new() { OutputsPerTask = 7, Seed = 1 }).Outputs(0));
        Close.Equal(sample.Spectrum().Whole.Take(2), NtkSpectrum.Leading(probe, 2, new() { OutputsPerTask = 7 }).Whole, 1e-3);
    }

    [Fact]
    public void The_closed_form_serves_a_sample_too()
    {
        using var model = new PlainReferenceModel().to(float64);
        TaskBatch probe = model.Bind(randn(6, 5, float64));
        var options = new NtkOptions { OutputsPerTask = 9 };
        var closed = ExtendedNtk.Compute(probe, options);
        ForceAutograd(model.trunk);

        Assert.Equal(6 + 9 + 6, closed.Size);
        Close.Equal(Entries(ExtendedNtk.Compute(probe, options)), Entries(closed));
    }

    [Fact]
    public void A_budget_below_the_size_of_the_Jacobian_gives_the_same_kernel()
    {
        using var model = new ColumnsModel(nn.Sequential(nn.Linear(40, 50), nn.LayerNorm(50)), 50, 2);
        TaskBatch probe = model.Bind(randn(4, 40));

        // The Jacobian is 8 × 2,150 × 4 = 68,800 bytes.
        Close.Equal(Entries(ExtendedNtk.Compute(probe)), Entries(ExtendedNtk.Compute(probe, new() { MemoryBudget = 20_000 })));
    }

    [Fact]
    public void What_cannot_fit_is_refused_with_its_size_while_leading_eigenvalues_still_can()
    {
        using var model = new PixelsModel();
        TaskBatch probe = model.RandomBatch(rows: 8, side: 32);

        string message = Assert.Throws<InsufficientMemoryException>(() => ExtendedNtk.Compute(probe)).Message;
        Assert.StartsWith("The kernel of 32768 outputs would need 34.36 GB, but the budget is 1 GB.", message);
        Assert.Contains("MB", Assert.Throws<InsufficientMemoryException>(
            () => NtkSpectrum.Leading(probe, 1, new() { MemoryBudget = 1000 })).Message);
        NtkSpectrum leading = NtkSpectrum.Leading(probe);
        Assert.InRange(leading.Whole[0], leading.ByTask.Max(own => own[0]), leading.ByTask.Sum(own => own[0]));
    }

    [Fact]
    public void Leading_eigenvalues_match_the_spectrum_through_batch_norm_and_dropout()
    {
        using var model = new PixelsModel();
        TaskBatch probe = model.RandomBatch();
        NtkSpectrum all = ExtendedNtk.Compute(probe).Spectrum(), leading = NtkSpectrum.Leading(probe, 5);

        Close.Equal(all.Whole.Take(5), leading.Whole, 1e-3);
        Close.Equal(all.ByTask.SelectMany(own => own.Take(5)), leading.ByTask.SelectMany(own => own), 1e-3);
    }

    [Theory]
    [InlineData(new[] { 5.0, 5, 5, 1 }, 60)]
    [InlineData(new[] { 2.0, 0, 0, 0 }, 60)]
    [InlineData(new[] { 0.0, 0, 0, 0 }, 60)]
    [InlineData(new[] { 4.0, 3, 2, 1 }, 5)]
    public void The_search_finds_repeated_and_zero_eigenvalues(double[] largest, int size)
    {
        Tensor diagonal = cat([tensor(largest), rand(size - 4, float64) * largest[^1]]);

        Close.Equal(largest, LeadingEigenvalues.Find(vector => diagonal * vector, size, 4, 0, "a diagonal"), 1e-3, 1e-4);
    }

    [Fact]
    public void Requests_that_mean_nothing_are_refused_by_name()
    {
        using var model = new PlainReferenceModel();
        var ntk = ExtendedNtk.Compute(model.Bind(randn(3, 5)));

        Assert.Contains("targets", Assert.Throws<InvalidOperationException>(() => ntk.PredictLosses(0.1, 1)).Message);
        Assert.Contains("3 tasks", Assert.Throws<ArgumentException>(() => ntk.Weighted([1, 2])).Message);
        Assert.Throws<ArgumentOutOfRangeException>(() => ntk.Block(0, 3));
        Assert.Throws<ArgumentOutOfRangeException>(() => new NtkOptions { OutputsPerTask = 0 });
        Assert.Contains(
            "empty", Assert.Throws<InvalidOperationException>(() => ExtendedNtk.Compute(model.Bind(randn(0, 5)))).Message);
        TaskBatch broken = model.Bind(randn(2, 5) * double.NaN);
        Assert.Contains("'price'", Assert.Throws<ArithmeticException>(() => ExtendedNtk.Compute(broken)).Message);
        Assert.Contains("'price'", Assert.Throws<ArithmeticException>(() => NtkSpectrum.Leading(broken)).Message);
        model.trunk.parameters().ToList().ForEach(parameter => parameter.requires_grad = false);
        Assert.Contains("IncludeHeads", Assert.Throws<InvalidOperationException>(() => ExtendedNtk.Compute(broken)).Message);
    }

    private static IEnumerable<double> Entries(ExtendedNtk ntk) => ntk.ToMatrix().Cast<double>();

    /// <summary>A hook could do anything, so it rules the closed form out.</summary>
    private static void ForceAutograd(Sequential trunk, bool force = true)
    {
        if (force)
        {
            trunk.register_forward_hook((_, _, output) => output);
        }
    }
}
