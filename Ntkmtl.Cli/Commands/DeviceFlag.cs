using System.CommandLine;
using System.Globalization;
using Ntkmtl.Distributed;
using Ntkmtl.Training;
using TorchSharp;

namespace Ntkmtl.Cli.Commands;

/// <summary>The option that says where the network runs.</summary>
internal sealed class DeviceFlag(MpiJob job)
{
    public Option<string?> Option { get; } =
        Flags.Text("--device", "cpu|cuda|cuda:N", "Where to train. With cuda, each rank takes its own GPU. [default: cpu]");

    /// <summary>The GPU with the given number, or else the one whose turn it is among the ranks of this host.</summary>
    public static int ChooseGpu(int? given, int localRank, int gpus)
    {
        if (gpus == 0)
        {
            throw new InputException(
                "--device cuda: CUDA is not available. It needs an NVIDIA driver and a build with -p:TorchBackend=cuda.");
        }

        if (given >= gpus)
        {
            throw new InputException($"--device cuda:{given}: there is no such GPU. Give a number from 0 to {gpus - 1}.");
        }

        // A scheduler may show each rank just one GPU, and ranks may outnumber the GPUs.
        return given ?? localRank % gpus;
    }

    public torch.Device Read(ParseResult parsed)
    {
        string text = parsed.GetValue(Option) ?? "cpu";
        torch.Device device = text.ToLowerInvariant().Split(':') switch
        {
            ["cpu"] => torch.CPU,
            ["cuda"] => Gpu(null),
            ["cuda", var number] when int.TryParse(number, NumberStyles.None, CultureInfo.InvariantCulture, out int n) => Gpu(n),
            ["mps", ..] => new torch.Device(DeviceType.MPS),
            _ => throw new InputException($"--device takes cpu, cuda or cuda:N, not '{text}'."),
        };
        Devices.RequireFloat64(device);
        return device;
    }

    private torch.Device Gpu(int? given)
    {
        int gpus = torch.cuda.is_available() ? torch.cuda.device_count() : 0;
        return new torch.Device(DeviceType.CUDA, ChooseGpu(given, job.LocalRank, gpus));
    }
}
