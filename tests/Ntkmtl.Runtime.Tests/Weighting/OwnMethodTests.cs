using CustomMethod;
using Ntkmtl.Weighting;

namespace Ntkmtl.Runtime.Tests;

/// <summary>A user's method has the powers of ours. The sample's project sees nothing internal.</summary>
public sealed class OwnMethodTests : TorchTest
{
    [Theory]
    [InlineData("my-sr", "ntkmtl-sr")]
    [InlineData("my-sr:n=3,exponent=0.75,max_norm=0.5", "ntkmtl-sr:n=3,exponent=0.75,max_norm=0.5")]
    [InlineData("my-pcgrad", "pcgrad:order=ascending")]
    [InlineData("my-pcgrad:on=representation,every=2", "pcgrad:order=ascending,on=representation,every=2")]
    public void The_sample_rebuilds_our_methods(string rebuilt, string ours) => Registered(() =>
    {
        foreach (bool byHand in new[] { false, true })
        {
            using Trial expected = new Trial(ours, byHand).Train(0, 4), actual = new Trial(rebuilt, byHand).Train(0, 4);

            Close.Equal(expected.Step(4).Eigenvalues, actual.Step(4).Eigenvalues);
            Close.Equal(expected.Model.Gradient(), actual.Model.Gradient());
        }
    });

    [Fact]
    public void A_registered_method_is_listed_and_written_as_ours_are() => Registered(() =>
    {
        MethodDescription listed = TaskWeighter.Methods.Single(method => method.Name == "my-sr");
        using var weighter = TaskWeighter.Create("MY-SR:exponent=1");

        Assert.Equal(
            ["n=4", "exponent=0.5", "max_norm=", "seed="], listed.Options.Select(option => $"{option.Name}={option.Default}"));
        Assert.Equal("my-sr:exponent=1", weighter.ToString());
        Assert.Contains("n, exponent", Assert.Throws<ArgumentException>(() => TaskWeighter.Create("my-sr:m=1")).Message);
    });

    [Fact]
    public void Registering_refuses_what_text_could_not_make() => Registered(() =>
    {
        static string Refusal(Action register) => Assert.Throws<ArgumentException>(register).Message;

        Assert.Contains("belongs to LsWeighter", Refusal(() => TaskWeighter.Register<EigenvalueWeighter>("LS")));
        Assert.Contains("no name", Refusal(TaskWeighter.Register<Remembering>));
        Assert.Contains("colon", Refusal(() => TaskWeighter.Register<Remembering>("a:b")));
        Assert.Contains("'path'", Refusal(() => TaskWeighter.Register<WithText>("with-text")));
        TaskWeighter.Register<EigenvalueWeighter>();
    });

    [Fact]
    public void Every_method_of_the_library_is_in_the_catalogue() => Assert.Equal(
        typeof(TaskWeighter).Assembly.GetTypes().Count(type => type.IsSubclassOf(typeof(TaskWeighter)) && !type.IsAbstract),
        TaskWeighter.Methods.Count);

    [Fact]
    public void State_saved_with_other_options_is_refused()
    {
        static string Refusal(TaskWeighter saved, TaskWeighter loading) =>
            Assert.Throws<InvalidDataException>(() => loading.Load(saved.Saved())).Message;

        Assert.Contains(
            "n=4 and cannot be loaded with n=2", Refusal(new EigenvalueWeighter(), new EigenvalueWeighter { Parts = 2 }));
        Assert.Contains("every=3", Refusal(new ProjectingWeighter(), new ProjectingWeighter { Every = 3 }));
        Assert.Contains("memory=0.5", Refusal(new RunningScaleWeighter(), new RunningScaleWeighter(0.5)));
        Assert.Contains("Rate=0.1", Refusal(new Remembering(), new Remembering { Rate = 0.1 }));
        new RunningScaleWeighter(0.5) { Seed = 3 }.Load(new RunningScaleWeighter(0.5).Saved());
    }

    [Fact]
    public void Registering_does_not_change_whose_state_it_is()
    {
        byte[] before = new EigenvalueWeighter { Parts = 2 }.Saved();

        Registered(() => Assert.Equal(before, TaskWeighter.Create("my-sr:n=2").Saved()));
    }

    [Fact]
    public void Kept_tensors_of_any_shape_are_saved_undone_and_freed()
    {
        using Trial unbroken = new Trial(new Remembering()).Train(0, 5), stopped = new Trial(new Remembering()).Train(0, 2);
        using var resumed = new Trial(new Remembering());
        resumed.Weighter.Load(stopped.Weighter.Saved());
        resumed.Model.load_state_dict(stopped.Model.state_dict());
        ((Remembering)resumed.Weighter).Fails = true;
        Assert.Throws<ArithmeticException>(() => resumed.Step(2));
        ((Remembering)resumed.Weighter).Fails = false;
        resumed.Train(2, 3);
        long live = DisposeScopeManager.Statistics.ThreadTotalLiveCount;

        resumed.Train(3, 5);

        Assert.Equal(live, DisposeScopeManager.Statistics.ThreadTotalLiveCount);
        Assert.Equal(unbroken.Weighter.Saved(), resumed.Weighter.Saved());
        Assert.Equal(unbroken.Model.Values(), resumed.Model.Values());
    }

    [Fact]
    public void Weights_that_do_not_follow_the_announced_power_are_still_applied_exactly()
    {
        using Trial announced = new(new Fixed(asksFirst: true), scores: 1), plain = new(new Fixed(asksFirst: false), scores: 1);

        announced.Step(0);
        plain.Step(0);

        Close.Equal(plain.Model.Gradient(), announced.Model.Gradient());
    }

    [Fact]
    public void Each_note_keeps_its_kind()
    {
        using var trial = new Trial("dwa");
        Array.ForEach([.. trial.Model.scores[0].parameters()], parameter => nn.init.zeros_(parameter));
        trial.FirstTarget = target => zeros_like(target);

        StepReport step = trial.Step(0);

        Assert.Equal([NoteKind.LossFloored, NoteKind.AwaitingEpochEnd], step.Notes.Select(note => note.Kind));
        Assert.Equal($"{step.Notes[0].Text} {step.Notes[1].Text}", step.Note);
    }

    private static void Registered(Action test)
    {
        try
        {
            TaskWeighter.Register<EigenvalueWeighter>();
            TaskWeighter.Register<ProjectingWeighter>();
            test();
        }
        finally
        {
            MethodCatalog.Reset();
        }
    }

    private sealed class Remembering : TaskWeighter
    {
        public double Rate { get; init; } = 0.5;

        public bool Fails { get; set; }

        protected override TaskWeights Weigh(TaskStep batch)
        {
            Tensor norms = batch.Jacobian().square().sum([1]).view(-1, 1, 1);
            Tensor average = State.GetTensor("average") is { } past ? (past * (1 - Rate)) + (norms * Rate) : norms;
            State.SetTensor("average", norms);
            State.SetTensor("average", average);
            State.SetTensor("count", State.GetTensor("count") is { } count ? count + 1 : tensor(1L));
            State.SetTensor("coarse", average.flatten().to(bfloat16));
            return TaskWeights.ForTrunk(Fails ? [.. batch.Tasks.Select(_ => double.NaN)] : average.rsqrt().ToDoubles());
        }
    }

    private sealed class Fixed(bool asksFirst) : TaskWeighter
    {
        protected override TaskWeights Weigh(TaskStep batch)
        {
            _ = asksFirst ? batch.EigenvaluesForWeighting(parts: 1, exponent: 0.5) : null;
            return TaskWeights.ForTrunk([.. batch.Tasks.Select(task => task + 1.0)]);
        }
    }

    private sealed class WithText : TaskWeighter
    {
        [Option("path")]
        public string Path { get; init; } = "";

        protected override TaskWeights Weigh(TaskStep batch) => TaskWeights.ForLosses(batch.Losses);
    }
}
