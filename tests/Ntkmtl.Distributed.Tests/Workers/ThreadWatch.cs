using System.Runtime.InteropServices;
using Ntkmtl.Distributed.Native;

namespace Ntkmtl.Distributed.Tests.Workers;

/// <summary>Starts, uses and ends MPI from a thread each, and asks MPI whether the calls come on its main thread.</summary>
internal static class ThreadWatch
{
    private const int MpichSelf = 0x44000001;

    private delegate int IsThreadMain(out int flag);

    private delegate int OnDelete(nint communicator, int key, nint value, nint state);

    private delegate int CreateKey(nint onCopy, OnDelete onDelete, out int key, nint state);

    private delegate int SetAttribute(nint communicator, int key, nint value);

    private delegate int Reduce(nint send, ref double value, int count, nint type, nint operation, nint communicator);

    public static (int Rank, string Saw) Run(int threadLevel)
    {
        MpiHandles handles = MpiLibrary.Load(Launcher.Current!);
        MpiThread thread = OnNewThread(() => new MpiThread(threadLevel));
        int rank = 0;
        double sum = 1;
        bool calledOnMain = false, finishedOnMain = false;

        // MPI deletes the attributes of MPI_COMM_SELF as the first act of finishing.
        OnDelete whenFinishing = (_, _, _, _) =>
        {
            finishedOnMain = IsOnMainThread();
            return 0;
        };
        OnNewThread(() => thread.Run(() =>
        {
            calledOnMain = IsOnMainThread();
            Mpi.Check(Mpi.Rank(handles.World, out rank));
            Mpi.Check(Function<Reduce>("MPI_Allreduce")(handles.InPlace, ref sum, 1, handles.Double, handles.Sum, handles.World));
            Mpi.Check(Function<CreateKey>("MPI_Comm_create_keyval")(CopyNothing, whenFinishing, out int key, 0));
            Mpi.Check(Function<SetAttribute>("MPI_Comm_set_attr")(Export("ompi_mpi_comm_self") ?? MpichSelf, key, 0));
        }));
        OnNewThread(thread.Finish);
        GC.KeepAlive(whenFinishing);
        return (rank, $"sum {sum}, called on main {calledOnMain}, finished on main {finishedOnMain}");
    }

    private static nint CopyNothing => Export("OMPI_C_MPI_COMM_NULL_COPY_FN") ?? 0;

    private static bool IsOnMainThread()
    {
        Mpi.Check(Function<IsThreadMain>("MPI_Is_thread_main")(out int flag));
        return flag != 0;
    }

    private static nint? Export(string name) =>
        NativeLibrary.TryGetExport(NativeLibrary.Load(Launcher.Current!.Libraries[0]), name, out nint address) ? address : null;

    private static T Function<T>(string name) => Marshal.GetDelegateForFunctionPointer<T>(Export(name)!.Value);

    private static T OnNewThread<T>(Func<T> work) => Task.Factory.StartNew(work, TaskCreationOptions.LongRunning).Result;

    private static void OnNewThread(Action work) => Task.Factory.StartNew(work, TaskCreationOptions.LongRunning).Wait();
}
