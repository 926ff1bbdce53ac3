using System.Runtime.Intrinsics.X86;

namespace Ntkmtl.Numerics;

/// <summary>What the processor says of itself, where that decides which of libtorch's kernels are fast.</summary>
internal static class Processor
{
    /// <summary>"Auth", the start of AMD's name in the first leaf of CPUID.</summary>
    private const int AmdSignature = 0x68747541;

    private const int Avx512BFloat16Bit = 1 << 5, AmxBFloat16Bit = 1 << 22;

    public static bool IsAmdWithAvx512 { get; } = Avx512F.IsSupported && X86Base.CpuId(0, 0).Ebx == AmdSignature;

    /// <summary>Whether it multiplies bfloat16 in hardware, or null where that cannot be asked.</summary>
    public static bool? HasBFloat16 { get; } = X86Base.IsSupported ? X86HasBFloat16() : null;

    private static bool X86HasBFloat16() =>
        Avx512F.IsSupported
        && ((X86Base.CpuId(7, 1).Eax & Avx512BFloat16Bit) != 0 || (X86Base.CpuId(7, 0).Edx & AmxBFloat16Bit) != 0);
}
