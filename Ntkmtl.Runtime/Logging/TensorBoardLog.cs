using System.Numerics;
using Google.Protobuf;
using Tensorboard;

namespace Ntkmtl.Logging;

/// <summary>A history as a TensorBoard event file, with scalars tagged <c>quantity/task</c> in single precision.</summary>
/// <remarks>TorchSharp's own writer reopens its file for every number, so this one only borrows its messages.</remarks>
public sealed class TensorBoardLog : HistoryLog
{
    private const uint CrcMask = 0xA282EAD8;

    private readonly BinaryWriter writer;

    /// <summary>Starts a new event file in a folder, which TensorBoard shows as one run. Files already there stay.</summary>
    public TensorBoardLog(string folder) : base(Open(folder))
    {
        writer = new BinaryWriter(Stream);
        WriteRecord(new Event { FileVersion = "brain.Event:2" });
    }

    private protected override void Append(long step, string task, string quantity, double value)
    {
        var scalar =
            new Summary.Types.Value { Tag = task.Length == 0 ? quantity : $"{quantity}/{task}", SimpleValue = (float)value };
        WriteRecord(new Event { Step = step, Summary = new Summary { Value = { scalar } } });
    }

    // TensorBoard reads a folder's files in the order of their names.
    private static FileStream Open(string folder) => new(
        Path.Combine(
            Directory.CreateDirectory(folder).FullName,
            $"events.out.tfevents.{DateTimeOffset.UtcNow.ToUnixTimeSeconds()}.{Guid.CreateVersion7():N}"),
        FileMode.CreateNew, FileAccess.Write, FileShare.Read);

    private static uint Masked(uint state) => unchecked(BitOperations.RotateRight(~state, 15) + CrcMask);

    /// <summary>A TFRecord: the length and the data, each followed by its masked CRC-32C.</summary>
    private void WriteRecord(Event message)
    {
        message.WallTime = (DateTime.UtcNow - DateTime.UnixEpoch).TotalSeconds;
        byte[] data = message.ToByteArray();
        writer.Write((ulong)data.Length);
        writer.Write(Masked(BitOperations.Crc32C(uint.MaxValue, (ulong)data.Length)));
        writer.Write(data);
        writer.Write(Masked(data.Aggregate(uint.MaxValue, BitOperations.Crc32C)));
    }
}
