using System.Runtime.InteropServices;
using Microsoft.Win32.SafeHandles;

namespace Ntkmtl.Control.MuJoCo;

/// <summary>The C functions that we call. <see cref="MuJoCoLibrary.Require"/> must come first.</summary>
internal static partial class Native
{
    public const string Library = "mujoco";

    [LibraryImport(Library, EntryPoint = "mj_loadXML", StringMarshalling = StringMarshalling.Utf8)]
    public static partial ModelHandle LoadXml(string file, nint virtualFiles, Span<byte> error, int errorLength);

    [LibraryImport(Library, EntryPoint = "mj_freeLastXML")]
    public static partial void FreeLastXml();

    [LibraryImport(Library, EntryPoint = "mj_makeData")]
    public static partial DataHandle MakeData(ModelHandle model);

    [LibraryImport(Library, EntryPoint = "mj_deleteModel")]
    public static partial void DeleteModel(nint model);

    [LibraryImport(Library, EntryPoint = "mj_deleteData")]
    public static partial void DeleteData(nint data);

    [LibraryImport(Library, EntryPoint = "mj_name2id", StringMarshalling = StringMarshalling.Utf8)]
    public static partial int NameToId(ModelHandle model, ElementKind kind, string name);

    [LibraryImport(Library, EntryPoint = "mj_resetData")]
    public static partial void ResetData(ModelHandle model, DataHandle data);

    [LibraryImport(Library, EntryPoint = "mj_step")]
    public static partial void Step(ModelHandle model, DataHandle data);

    [LibraryImport(Library, EntryPoint = "mj_forward")]
    public static partial void Forward(ModelHandle model, DataHandle data);

    [LibraryImport(Library, EntryPoint = "mj_checkPos")]
    public static partial void CheckPositions(ModelHandle model, DataHandle data);

    [LibraryImport(Library, EntryPoint = "mj_checkVel")]
    public static partial void CheckVelocities(ModelHandle model, DataHandle data);

    [LibraryImport(Library, EntryPoint = "mj_checkAcc")]
    public static partial void CheckAccelerations(ModelHandle model, DataHandle data);

    [LibraryImport(Library, EntryPoint = "mju_mat2Quat")]
    public static partial void MatrixToQuaternion(Span<double> quaternion, ReadOnlySpan<double> matrix);
}

/// <summary>Owns a C struct, whose fields it reaches by their offsets in bytes.</summary>
internal abstract unsafe class StructHandle() : SafeHandleZeroOrMinusOneIsInvalid(ownsHandle: true)
{
    public ref T Field<T>(int offset)
        where T : unmanaged
    {
        ObjectDisposedException.ThrowIf(IsClosed, this);
        return ref *(T*)(handle + offset);
    }

    /// <summary>The array that a field points to.</summary>
    public Span<T> Array<T>(int offset, int length)
        where T : unmanaged => new((void*)Field<nint>(offset), length);
}

/// <summary>An mjModel.</summary>
internal sealed class ModelHandle : StructHandle
{
    protected override bool ReleaseHandle()
    {
        Native.DeleteModel(handle);
        return true;
    }
}

/// <summary>An mjData.</summary>
internal sealed class DataHandle : StructHandle
{
    protected override bool ReleaseHandle()
    {
        Native.DeleteData(handle);
        return true;
    }
}
