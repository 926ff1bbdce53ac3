using System.Runtime.InteropServices;

namespace Ntkmtl.Distributed.Native;

/// <summary>The constants of <c>mpi.h</c>, which are where the two ABIs differ.</summary>
internal sealed record MpiHandles(
    nint World, nint Byte, nint Float, nint Double, nint Sum, nint Max, nint InPlace, nint NoStatus, int AnySource)
{
    /// <summary>Open MPI's handles are the addresses of exported objects. A library without those follows MPICH.</summary>
    public static MpiHandles Of(nint library)
    {
        nint Address(string name) => NativeLibrary.GetExport(library, "ompi_mpi_" + name);
        return NativeLibrary.TryGetExport(library, "ompi_mpi_comm_world", out nint world)
            ? new(world, Address("byte"), Address("float"), Address("double"), Address("op_sum"), Address("op_max"), 1, 0, -1)
            : new(0x44000000, 0x4c00010d, 0x4c00040a, 0x4c00080b, 0x58000003, 0x58000001, -1, 1, -2);
    }
}
