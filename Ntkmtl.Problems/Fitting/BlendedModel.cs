using Ntkmtl.Problems.Tabular;
using Ntkmtl.Problems.Tabular.Embedded;
using Ntkmtl.Training;
using static TorchSharp.torch;

namespace Ntkmtl.Problems.Fitting;

/// <summary>The model that a blend makes of its networks, and the rows on which it can be measured.</summary>
internal sealed class BlendedModel
{
    private readonly FitData data;
    private readonly Blend blend;
    private readonly NetworkBlend whole;

    public BlendedModel(FitData data, Blend blend)
    {
        (this.data, this.blend) = (data, blend);
        (Design, whole) = Combine(trial => trial.Networks);
    }

    public TableDesign Design { get; }

    public nn.Module Module => whole;

    public int Networks => Design.Embedded!.Networks.Count;

    /// <summary>The weights that a row of <see cref="HeldOut"/> passes through.</summary>
    public double WeightsOfRow =>
        whole.parameters().Sum(parameter => (double)parameter.numel()) / (data.Test is null ? blend.Folds : 1);

    /// <summary>The test rows, or else each fold's validation rows with just the networks that did not train on them.</summary>
    public AnsweredRows[] HeldOut()
    {
        static Func<Tensor, IReadOnlyList<Tensor>> Predictor(NetworkBlend model) => rows => model.Predict([rows.clone()]);
        AnsweredRows OfFold(Fold fold, int index) => new(
            data.Table.Select(Array.ConvertAll(fold.Validation, place => data.Rows[place])),
            data.Encoder,
            Predictor(Combine(trial => [trial.Networks[index]]).Model));

        return data.Test is { } test
            ? [new AnsweredRows(test, Design.CreateEncoder(test.Table), Predictor(whole))]
            : [.. data.Folds.Take(blend.Folds).Select(OfFold)];
    }

    private (TableDesign Design, NetworkBlend Model) Combine(Func<Trial, IReadOnlyList<TrainedNetwork>> networksOf)
    {
        var members = (
            from trial in blend.Trials.Zip(blend.Shares)
            where trial.Second.Any(share => share > 0)
            let networks = networksOf(trial.First)
            from network in networks
            let shares = trial.Second.Select(share => share / networks.Count)
            select (trial.First.Recipe.Shape, network.Model, Shares: shares)).ToList();
        EmbeddedDesign design = data.Design.Embedded! with
        {
            Networks = [.. members.Select(member => member.Shape)],
            Shares = [.. members.Select(member => member.Shares.ToArray())],
        };
        var model = new NetworkBlend([.. members.Select(ITaskModel (member) => member.Model)], design);
        return (data.Design with { Embedded = design }, model);
    }
}
