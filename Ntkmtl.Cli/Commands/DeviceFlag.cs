using System.CommandLine;
using System.Globalization;
using Ntkmtl.Training;
using TorchSharp;

namespace Ntkmtl.Cli.Commands;

/// <summary>The option that says where the network runs.</summary>
internal sealed class DeviceFlag
{
    public Option<string?> Option { get; } = Flags.Text("--device", "cpu|cuda|cuda:N", "Where to train. [default: cpu]");

    public torch.Device Read(ParseResult parsed)
    {
        string text = parsed.GetValue(Option) ?? "cpu";
        return text.ToLowerInvariant().Split(':') switch
        {
            ["cpu"] => torch.CPU,
            ["cuda"] => Gpu(0),
            ["cuda", var number] when int.TryParse(number, NumberStyles.None, CultureInfo.InvariantCulture, out int n) => Gpu(n),
            _ => throw new InputException($"--device takes cpu, cuda or cuda:N, not '{text}'."),
        };
    }

    private static torch.Device Gpu(int index)
    {
        if (!torch.cuda.is_available())
        {
            throw new InputException(
                "--device cuda: CUDA is not available. It needs an NVIDIA driver and a build with -p:TorchBackend=cuda.");
        }

        int count = torch.cuda.device_count();
        return index < count ? new torch.Device(DeviceType.CUDA, index)
            : throw new InputException($"--device cuda:{index}: there is no such GPU. Give a number from 0 to {count - 1}.");
    }
}
