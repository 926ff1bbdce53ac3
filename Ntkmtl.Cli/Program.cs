using System.Runtime.InteropServices;
using System.Text;
using Ntkmtl.Cli;
using Ntkmtl.Cli.Output;
using Ntkmtl.Distributed.Native;

// Open MPI gives a rank a pseudo-terminal even when its own output is a file, and .NET would send that an escape sequence.
if (Launcher.Current is not null)
{
    Environment.SetEnvironmentVariable("TERM", null);
}

Console.OutputEncoding = new UTF8Encoding(encoderShouldEmitUTF8Identifier: false);
using var stop = new CancellationTokenSource();
using var onInterrupt = PosixSignalRegistration.Create(PosixSignal.SIGINT, Stop);
using var onTerminate = PosixSignalRegistration.Create(PosixSignal.SIGTERM, Stop);
return CommandLine.Run(args, Terminal.OfConsole(), stop.Token);

// The first signal lets the trainer save. A second one ends the process at once, which the last checkpoint survives.
void Stop(PosixSignalContext signal)
{
    signal.Cancel = !stop.IsCancellationRequested;
    stop.Cancel();
}
