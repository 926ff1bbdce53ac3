using CsCheck;
using Ntkmtl.Differentiation;
using Ntkmtl.Numerics;

namespace Ntkmtl.Runtime.Tests;

/// <summary>Random models whose gradients go around the representation, against plain autograd in float64.</summary>
public sealed class DetourTests : TorchTest
{
    private const Detour AroundTheCut = Detour.SkipInField | Detour.SkipByHook | Detour.SharedParameter | Detour.TargetWithGraph
        | Detour.DerivativeByInput | Detour.TrunkUsesHeadsParameter;

    private static readonly double[] Ones = [1, 1, 1, 1];
    private static readonly Detour[] Singles = [.. Enum.GetValues<Detour>()];

    /// <summary>Two masks together leave about a quarter of the detours, so that the rarer routes are taken too.</summary>
    private static readonly Gen<(Detour Ways, int Seed, int Rows)> Cases = Gen.Select(
        Gen.Int[0, 1023], Gen.Int[0, 1023], Gen.Int[0, 1_000_000], Gen.Int[2, 9], (a, b, seed, rows) =>
            ((Detour)(a & b), seed, rows));

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void Under_ls_every_leaf_gets_what_backward_gives_it(bool graphIsRead) => Sample(graphIsRead, create =>
    {
        DetourCase plain = create(), ours = create();
        using var weighter = TaskWeighter.Create("ls");
        for (int accumulated = 0; accumulated < 2; accumulated++)
        {
            Tensor[] shares = plain.Shares();
            Definition.Weighted(shares, Ones).backward();
            Close.Equal(shares.Select(share => share.sum().ToDouble()), weighter.Backward(ours.Bind()).Losses);
        }

        static double[] All(DetourCase each) => DetourCase.GradientOf([.. each.Shared, .. each.Upstream, .. each.Heads]);
        Close.Equal(All(plain), All(ours));
    });

    [Theory]
    [InlineData(1, true)]
    [InlineData(3, true)]
    [InlineData(3, false)]
    public void Ntkmtl_follows_its_definition(int parts, bool graphIsRead) => Sample(graphIsRead, create =>
    {
        DetourCase model = create();
        using var weighter = TaskWeighter.Create($"ntkmtl:n={parts}");
        double[] eigenvalues = Definition.Eigenvalues(model.Shares(), model.Shared, parts);

        Close.Equal(eigenvalues, weighter.Backward(model.Bind()).Eigenvalues);

        model.AssertGradients(Definition.Weights(eigenvalues), Ones, upstreamToo: graphIsRead);
    });

    [Fact]
    public void A_Gram_method_follows_its_definition() => Sample(graphIsRead: true, create =>
    {
        DetourCase model = create();
        using var weighter = TaskWeighter.Create("imtl-g");
        Tensor jacobian = stack(model.Shares().Select(share => Definition.Flat(share.sum(), model.Shared)));

        // Equal projections on all unit gradients, with weights that sum to 1.
        Tensor solved = linalg.solve(jacobian.mm(jacobian.t()), jacobian.square().sum([1]).sqrt());
        IReadOnlyList<double> weights = weighter.Backward(model.Bind()).Weights;

        Close.Equal((solved / solved.sum()).ToDoubles(), weights, 1e-8, 1e-10);
        model.AssertGradients(weights, Ones);
    });

    [Fact]
    public void Sr_measures_where_it_truly_can_and_says_when_that_is_the_parameters() => Sample(graphIsRead: true, create =>
    {
        DetourCase model = create();
        using var weighter = TaskWeighter.Create("ntkmtl-sr");
        bool goesAround = (model.Model.Taken & AroundTheCut) != 0;
        Tensor[] shares = model.Shares();
        double[] eigenvalues = Definition.Eigenvalues(shares, goesAround ? model.Shared : [model.Model.Kept("z")], parts: 4);

        StepReport step = weighter.Backward(model.Bind());

        Close.Equal(eigenvalues, step.Eigenvalues);
        model.AssertGradients(Definition.Weights(eigenvalues), Definition.Weights(eigenvalues));
        Assert.Equal(goesAround, step.Note?.Contains("measured on the shared parameters", StringComparison.Ordinal) ?? false);
    });

    [Theory]
    [ClassData(typeof(EveryVariant))]
    public void Every_method_trains_on_every_detour_or_refuses_by_name(string method) => Assert.All(Singles, ways =>
    {
        using var scope = NewDisposeScope();
        var model = new DetourCase(ways, seed: 3);
        using var weighter = TaskWeighter.Create(method);
        using var optimizer = optim.SGD(model.Model.parameters(), 0.01);
        if (method.StartsWith("consmtl", StringComparison.Ordinal) && (ways & AroundTheCut) != 0)
        {
            Assert.Contains(
                "the loss of task '", Assert.Throws<NotSupportedException>(() => weighter.Backward(model.Bind())).Message);
            Assert.All(model.Model.parameters(), parameter => Assert.Null(parameter.grad));
            return;
        }

        for (int step = 0; step < 2; step++)
        {
            model.Model.zero_grad();
            weighter.Backward(model.Bind());
            Assert.All(model.Model.parameters(), parameter => Assert.InRange(parameter.grad!.abs().max().ToDouble(), 1e-12, 1e6));
            optimizer.step();
        }
    });

    [Theory]
    [InlineData(nameof(Detour.None), null)]
    [InlineData(nameof(Detour.InputFromEncoder), null)]
    [InlineData(nameof(Detour.SkipInField), "'First' reaches the trunk without passing its representation")]
    [InlineData(nameof(Detour.SkipByHook), "'tower' reaches the trunk")]
    [InlineData(nameof(Detour.TargetWithGraph), "'plain' reaches the trunk")]
    [InlineData(nameof(Detour.OtherHeadsOutput), "'Second' also reaches another head's parameters")]
    [InlineData(nameof(Detour.TrunkUsesHeadsParameter), "The trunk uses a head's parameter")]
    public void A_note_names_the_detour(string detour, string? expected)
    {
        using var weighter = TaskWeighter.Create("ls");

        StepReport step = weighter.Backward(new DetourCase(Enum.Parse<Detour>(detour), seed: 1).Bind());

        Assert.Equal(expected is null ? [] : [NoteKind.GeneralRoute], step.Notes.Select(note => note.Kind));
        Assert.Contains(expected ?? "", step.Note ?? "");
    }

    [Fact]
    public void Only_the_head_that_goes_around_leaves_its_fast_route()
    {
        using TaskGraph graph = ModelGraph.Run(new DetourCase(Detour.SkipInField, seed: 1).Bind(), default);

        Assert.Equal([typeof(OpenHead), typeof(CutHead), typeof(LinearHeads), typeof(LinearHeads)],
            graph.Groups.Select(group => group.GetType()));
    }

    [Fact]
    public void Derivatives_inside_a_model_survive_validation()
    {
        var model = new DetourCase(Detour.DerivativeByInput, seed: 1);
        double[] expected = [.. model.Shares().Select(share => share.sum().ToDouble())];

        foreach (Func<IDisposable> mode in new Func<IDisposable>[] { no_grad, () => inference_mode() })
        {
            using IDisposable evaluating = mode();
            Close.Equal(expected, model.Bind().Losses());
        }
    }

    [Fact]
    public void The_general_route_leaves_no_tensor_behind()
    {
        var model = new DetourCase(Detour.All, seed: 1);
        using var weighter = TaskWeighter.Create("ntkmtl-sr");
        long Live()
        {
            using (NewDisposeScope())
            {
                weighter.Backward(model.Bind());
            }

            return Tensor.TotalCount;
        }

        // The count is the whole process's, so what earlier tests have dropped must be gone first. The thread's own count
        // would not do: it never counts down for a borrowed handle.
        GC.Collect();
        GC.WaitForPendingFinalizers();
        Assert.Equal(Live(), Live());
    }

    private static void Sample(bool graphIsRead, Action<Func<DetourCase>> check)
    {
        void Check((Detour Ways, int Seed, int Rows) each)
        {
            using var scope = NewDisposeScope();
            check(() => new DetourCase(each.Ways, each.Seed, each.Rows));
        }

        Assert.True(AutogradGraph.IsReadable);
        AppContext.SetSwitch(AutogradGraph.OffSwitch, !graphIsRead);
        try
        {
            Assert.All(Singles, ways => Check((ways, 1, 7)));
            Cases.SampleSeeded(40, Check);
        }
        finally
        {
            AppContext.SetSwitch(AutogradGraph.OffSwitch, false);
        }
    }
}
