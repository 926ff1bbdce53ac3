using Ntkmtl.Numerics;

namespace Ntkmtl.Weighting;

/// <summary>What a step says where bfloat16 would not be the gain that the user expects.</summary>
internal static class PrecisionNotes
{
    private static readonly StepNote NoInstructions = new(
        NoteKind.SlowPrecision,
        "This processor has no bfloat16 instructions (AVX512-BF16 or AMX), so bfloat16 is slower here than float32.");

    private static readonly StepNote UnknownProcessor = new(
        NoteKind.SlowPrecision,
        "It is not known whether this processor has bfloat16 instructions. Without them bfloat16 is slower than float32.");

    private static readonly StepNote NoOneDnn = new(
        NoteKind.SlowPrecision,
        "oneDNN is switched off, as some convolutions' channels are no multiple of 16, and without it bfloat16 is slower than " +
        "float32.");

    /// <summary>Why bfloat16 is or may be slow on a device, or null.</summary>
    public static StepNote? Slowness(DeviceType? device) =>
        device == DeviceType.CPU ? Slowness(Processor.HasBFloat16, Libtorch.IsOneDnnOff) : null;

    public static StepNote? Slowness(bool? hasInstructions, bool isOneDnnOff) => hasInstructions switch
    {
        false => NoInstructions,
        _ when isOneDnnOff => NoOneDnn,
        null => UnknownProcessor,
        true => null,
    };
}
