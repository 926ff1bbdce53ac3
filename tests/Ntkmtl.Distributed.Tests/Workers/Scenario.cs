using Ntkmtl.Methods;

namespace Ntkmtl.Distributed.Tests.Workers;

internal enum Setup
{
    MixedHeads,
    Accumulated,
    LinearHeads,
    OwnBatches,
    Routed,
    Detours,
    Objectives,
    Handwritten,
    HandwrittenWithHeads,
    Branched,
}

/// <summary>Twenty steps of Adam with one method on one kind of model.</summary>
internal sealed record Scenario(Setup Setup, string Method, string? Sharing = null)
{
    private const int StepsPerEpoch = 5;
    private const string UsersOwn = "own";

    public static IEnumerable<Scenario> All =>
    [
        .. With(Setup.MixedHeads, [.. TaskWeighter.Methods.Select(method => method.Name)]),
        .. With(Setup.MixedHeads, "ntkmtl:n=3,scale=authors", "ntkmtl-sr:n=5,max_norm=0.1", "ntkmtl-tracked:n=2,every=3",
            "cagrad:on=representation", "gradnorm:on=representation", UsersOwn),
        .. With(Setup.Accumulated, "ntkmtl-sr", "ntkmtl:max_norm=0.1"),
        .. With(Setup.LinearHeads, "ntkmtl-sr", "ntkmtl-tracked", "pcgrad:on=representation", "ntk-trace:every=4,probes=2"),
        .. With(Setup.OwnBatches, "ntkmtl-sr", "ntkmtl:n=2"),
        .. With(Setup.Routed, "ntkmtl-sr", "ntkmtl", "ntkmtl-tracked", "ntkmtl-tracked:sketch=6", "pcgrad"),
        .. With(
            Setup.Detours, [.. TaskWeighter.Methods.Select(method => method.Name).Where(name => name != "consmtl"), UsersOwn]),
        .. With(Setup.Objectives, "ntkmtl-sr", "ntkmtl-tracked", "famo", "consmtl", "cagrad:on=representation"),
        .. With(Setup.Handwritten, "ntkmtl-sr", "ntkmtl:n=2", "ntkmtl-tracked", "famo", "ntk-trace:every=4,probes=2"),
        .. With(Setup.HandwrittenWithHeads, "consmtl", "modo"),
        .. Branched.Kinds.Select(kind => new Scenario(Setup.Branched, "ntkmtl-sr", kind)),
        new(Setup.Branched, "ntkmtl:n=2", "dselect-odd"),
        new(Setup.Branched, "famo", "ltb"),
    ];

    /// <summary>Five steps see every size of batch, and the general route is slow.</summary>
    private int Steps => Setup is Setup.Detours or Setup.Branched ? 6 : 20;

    /// <summary>The parameters before and after, and what every step reported.</summary>
    public Outcome Train(MpiJob job)
    {
        using var scope = NewDisposeScope();

        // Only rank 0 starts as one process would.
        manual_seed(job.Rank);
        using nn.Module model = CreateModel().to(float64);
        using TaskWeighter weighter = Method == UsersOwn ? new CuriousWeighter() : TaskWeighter.Create(Method);
        weighter.Seed = 5 + job.Rank;
        job.Distribute(weighter, model);

        using var optimizer = optim.Adam(model.parameters(), 1e-2);
        double[] Parameters() => [.. model.parameters().SelectMany(parameter => parameter.data<double>().ToArray())];
        double[] initial = Parameters();
        List<double> reported = [];
        for (int step = 0; step < Steps; step++)
        {
            using var stepScope = NewDisposeScope();
            model.zero_grad();
            if (Setup == Setup.Accumulated)
            {
                Backward(model, weighter, Steps + step, job);
            }

            StepReport report = Backward(model, weighter, step, job);
            optimizer.step();
            reported.AddRange([.. report.Losses, .. report.Weights, .. report.Eigenvalues]);
            if (weighter is FamoWeighter famo && model is PlainModule plain)
            {
                famo.Update([.. plain.Run(Rows.Of(step, job)).Losses.Select(rows => rows.mean().ToDouble())]);
            }

            if ((step + 1) % StepsPerEpoch == 0)
            {
                weighter.EndEpoch([.. report.Losses.Select(loss => (10 + job.Rank) * loss)]);
            }
        }

        return new Outcome(initial, Parameters(), [.. reported]);
    }

    public override string ToString() => $"{Method} on {Sharing ?? Setup.ToString()}";

    private static IEnumerable<Scenario> With(Setup setup, params string[] methods) =>
        methods.Select(method => new Scenario(setup, method));

    private nn.Module CreateModel() => Setup switch
    {
        Setup.MixedHeads or Setup.Accumulated => new MixedHeads(),
        Setup.LinearHeads or Setup.OwnBatches => new LinearHeads(8),
        Setup.Routed => new RoutedSequences(),
        Setup.Detours => new Detours(),
        Setup.Objectives => new Pyramid(),
        Setup.Branched => new Branched(Sharing!, inputs: 5),
        _ => new PlainModule(),
    };

    private StepReport Backward(nn.Module model, TaskWeighter weighter, int batch, MpiJob job)
    {
        Rows rows = Rows.Of(batch, job);
        if (model is PlainModule plain)
        {
            var (z, losses) = plain.Run(rows);
            return weighter.Backward(losses, plain.SharedParameters, new StepOptions
            {
                Representation = z,
                Heads = Setup == Setup.Handwritten ? null : plain.HeadParameters,
            });
        }

        return weighter.Backward(model switch
        {
            MixedHeads mixed => mixed.Bind(rows),
            RoutedSequences routed => routed.Bind(rows),
            Detours detours => detours.Bind(rows),
            Pyramid pyramid => pyramid.Bind(rows),
            Branched branched => branched.Bind(rows.X, new([rows.Column(0), rows.Column(1), rows.Column(2)])),
            _ when Setup == Setup.LinearHeads => ((LinearHeads)model).Bind(rows),
            _ => ((LinearHeads)model).BindEach([rows, Rows.Of(batch + 101, job), Rows.Of(batch + 202, job)]),
        });
    }
}

internal sealed record Outcome(double[] Initial, double[] Parameters, double[] Reported);
