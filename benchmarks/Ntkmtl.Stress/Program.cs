// Checks the patched TorchSharp.dll: that it holds beside a thread that collects garbage, and what it costs.
using System.Globalization;
using Ntkmtl.Stress;

return args switch
{
    ["train", var methods, var optimizers, var seconds, var modes] =>
        Stress.InChildren(Training.Cases(methods, optimizers), seconds, modes.Split(',')),
    ["calls", var calls, var seconds, var modes] =>
        Stress.InChildren(calls == "all" ? Calls.Names : calls.Split(','), seconds, modes.Split(',')),
    [Stress.ChildCommand, var name, var seconds] => Stress.Run(name, double.Parse(seconds, CultureInfo.InvariantCulture)),
    ["cost", var unpatched] => Cost.Compare(unpatched),
    [Cost.ChildCommand, var tasks] => Cost.Serve(int.Parse(tasks, CultureInfo.InvariantCulture)),
    _ => Usage(),
};

static int Usage()
{
    Console.Error.WriteLine($"""
        train METHODS OPTIMISERS SECONDS MODES    as in: train ntkmtl-sr,famo,mgda adam,adamw,sgd 60 default,server
        calls CALLS SECONDS MODES                 CALLS is all, or some of {string.Join(',', Calls.Names)}
        cost FOLDER                               FOLDER has this program, built with -p:NtkmtlKeepHandlesAlive=false
        """);
    return 2;
}
