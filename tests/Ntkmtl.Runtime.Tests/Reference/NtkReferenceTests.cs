using System.Text.Json;

namespace Ntkmtl.Runtime.Tests;

public sealed class NtkReferenceTests : TorchTest
{
    public static TheoryData<string, string> Cases()
    {
        TheoryData<string, string> cases = [];
        foreach (ReferenceCase each in ReferenceCase.All)
        {
            foreach (JsonElement expected in each.Json.GetProperty("expected").EnumerateArray())
            {
                cases.Add(each.Name, expected.GetProperty("method").GetString()!);
            }
        }

        return cases;
    }

    public static TheoryData<string> PlainMethods() =>
        [.. Cases().Where(row => (string)row[0] == "plain").Select(row => (string)row[1])];

    [Theory]
    [MemberData(nameof(Cases))]
    public void Generated_model_matches_the_reference(string name, string method)
    {
        ReferenceCase reference = ReferenceCase.All.Single(each => each.Name == name);
        Tensor price = reference.Target("price"), style = reference.Target("style").to(int64), sold = reference.Target("sold");
        using var weighter = TaskWeighter.Create(method);
        if (reference.HasBatchNorm)
        {
            using var model = reference.Load(new BatchNormReferenceModel());
            Check(reference, method, model, model.Backward(reference.Input, new(price, style, sold), weighter));
        }
        else
        {
            using var model = reference.Load(new PlainReferenceModel());
            Check(reference, method, model, model.Backward(reference.Input, new(price, style, sold), weighter));
        }
    }

    [Theory]
    [MemberData(nameof(PlainMethods))]
    public void Handwritten_losses_match_the_reference(string method)
    {
        ReferenceCase reference = ReferenceCase.All[0];
        foreach (bool headsGiven in new[] { false, true })
        {
            using var model = reference.Load(new PlainReferenceModel());
            using var weighter = TaskWeighter.Create(method);
            Tensor z = model.trunk.call(reference.Input);
            Tensor[] losses =
            [
                nn.functional.mse_loss(model.price.call(z).squeeze(1), reference.Target("price"), nn.Reduction.None),
                nn.functional.cross_entropy(
                    model.style.call(z), reference.Target("style").to(int64), reduction: nn.Reduction.None),
                nn.functional.binary_cross_entropy_with_logits(model.sold.call(z).squeeze(1), reference.Target("sold"),
                    reduction: nn.Reduction.None),
            ];
            var options = new StepOptions
            {
                Representation =
                z,
                Heads = [model.price.parameters(), model.style.parameters(), model.sold.parameters()]
            };

            Check(reference, method, model, headsGiven
                ? weighter.Backward(losses, model.trunk.parameters(), options)
                : weighter.Backward(losses, model.trunk.parameters(), z));
        }
    }

    private static void Check(ReferenceCase reference, string method, nn.Module model, StepReport step)
    {
        JsonElement expected = reference.Json.GetProperty("expected").EnumerateArray().Single(each =>
            each.GetProperty("method").GetString() == method);
        static void Same(JsonElement wanted, IEnumerable<double> got) =>
            Close.Equal(ReferenceCase.Numbers(wanted), got, 1e-8, 1e-10);

        Same(expected.GetProperty("losses"), step.Losses);
        Same(expected.GetProperty("eigenvalues"), step.Eigenvalues);
        Same(expected.GetProperty("weights"), step.Weights);
        var parameters = model.named_parameters().ToDictionary();
        Assert.Equal(
            parameters.Keys.Order(), expected.GetProperty("gradients").EnumerateObject().Select(entry => entry.Name).Order());
        foreach (JsonProperty gradient in expected.GetProperty("gradients").EnumerateObject())
        {
            Same(gradient.Value, parameters[gradient.Name].grad!.ToDoubles());
        }
    }
}
