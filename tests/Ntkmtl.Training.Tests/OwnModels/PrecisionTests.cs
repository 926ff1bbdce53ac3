using Ntkmtl.Training.Runs;
using static TorchSharp.torch;

namespace Ntkmtl.Training.Tests.OwnModels;

public sealed class PrecisionTests : TrainerTest
{
    [Fact]
    public void A_fit_in_bfloat16_leaves_a_float32_model_near_that_of_float32()
    {
        using Houses full = NewHouses(), reduced = NewHouses();

        Trainer.Fit(full, Data, Quick);
        Trainer.Fit(reduced, Data, Quick with { Precision = Precision.BFloat16 });

        Tensor Values(Houses model) => cat([.. model.parameters().Select(parameter => parameter.detach().flatten())]);
        Assert.All(reduced.parameters(), parameter => Assert.Equal(float32, parameter.dtype));
        Assert.NotEqual(Weights.Save(full), Weights.Save(reduced));
        Assert.InRange((Values(full) - Values(reduced)).norm().item<float>() / Values(full).norm().item<float>(), 0, 0.05);
    }

    [Fact]
    public void The_trainer_refuses_to_run_inside_a_scope()
    {
        var error = Assert.ThrowsAny<Exception>(() =>
        {
            using var scope = Autocast.To(Precision.BFloat16);
            Trainer.Fit(NewHouses(), Data, Quick);
        });

        Assert.Contains("FitOptions.Precision", error.Message);
    }
}
