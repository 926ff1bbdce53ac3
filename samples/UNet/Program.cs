using Ntkmtl;
using Ntkmtl.Training;
using TorchSharp.Modules;
using static TorchSharp.torch;

// Synthetic pictures of one noisy disc. One decoder finds its mask, and the other the distance from its centre.
manual_seed(0);
var (pictures, targets) = Discs(400);
var options = new FitOptions { Epochs = 5, BatchSize = 8, LearningRate = 1e-2 };
var fit = Trainer.Fit(new UNet(), TaskData.FromTensors(pictures, targets), options);
Console.WriteLine(fit.Test);
return fit.Test["Mask", "f1"] > 0.9 ? 0 : 1;

static (Tensor Pictures, UNet.Targets Targets) Discs(int count)
{
    Tensor Offsets() => arange(16f) - (4 + (8 * rand(count, 1)));
    Tensor distance = (Offsets().view(count, 1, 16, 1).square() + Offsets().view(count, 1, 1, 16).square()).sqrt();
    Tensor mask = distance.lt(4).to(float32);
    return (mask + (0.3 * randn_like(mask)), new UNet.Targets(Mask: mask, Distance: distance));
}

internal sealed record Scales(Tensor Fine, Tensor Coarse);

internal sealed partial class UNet
{
    [SharedTrunk] private readonly Conv2d fine = nn.Conv2d(1, 16, 3, padding: 1);
    [SharedTrunk] private readonly Conv2d coarse = nn.Conv2d(16, 16, 5, stride: 2, padding: 2);
    [HeadPart(nameof(Mask))] private readonly Sequential maskDecoder = Decoder();
    [HeadPart(nameof(Distance))] private readonly Sequential distanceDecoder = Decoder();

    [SharedTrunk]
    private Scales Encode(Tensor pictures)
    {
        Tensor skip = fine.call(pictures).relu();
        return new Scales(skip, coarse.call(skip).relu());
    }

    [TaskHead(TaskLoss.BinaryDice, IndependentRows = true)]
    private Tensor Mask(Scales scales) => maskDecoder.call(Joined(scales));

    [TaskHead(TaskLoss.MeanAbsoluteError, IndependentRows = true)]
    private Tensor Distance(Scales scales) => distanceDecoder.call(Joined(scales));

    private static Sequential Decoder() => nn.Sequential(nn.Conv2d(32, 16, 3, padding: 1), nn.ReLU(), nn.Conv2d(16, 1, 1));

    private static Tensor Joined(Scales scales) =>
        cat([scales.Fine, nn.functional.interpolate(scales.Coarse, size: scales.Fine.shape[2..])], 1);
}
