using Ntkmtl.Binding;
using Ntkmtl.Training.Data;
using TorchSharp;
using static TorchSharp.torch;

namespace Ntkmtl.Training;

internal static class Devices
{
    /// <summary>Moving a module replaces its parameters, so one that is in place is left alone.</summary>
    public static void Place(nn.Module module, Device device)
    {
        if (!module.parameters().Concat(module.buffers()).All(tensor => IsOn(tensor, device)))
        {
            module.to(device);
        }
    }

    /// <summary>The batch on a device. One whose tensors cannot be replaced is for its source to place.</summary>
    public static BoundBatch On(this BoundBatch batch, Device device) =>
        batch.MapTensors is null || BatchRows.Tensors(batch).All(tensor => IsOn(tensor, device))
            ? batch
            : batch.MapOnce(tensor => tensor.to(device));

    /// <summary>Refuses a device on which the first step would fail: methods and metrics compute in float64.</summary>
    public static void RequireFloat64(Device device)
    {
        if (device.type == DeviceType.MPS)
        {
            throw new InputException(
                $"{RunSetting.Device} mps: Apple's GPU has no float64, which methods and metrics compute in. Train on the CPU.");
        }
    }

    /// <summary>A device without an index stands for any of its type.</summary>
    private static bool IsOn(Tensor tensor, Device device) =>
        tensor.device_type == device.type
        && (device.type == DeviceType.CPU || device.index < 0 || tensor.device_index == device.index);
}
