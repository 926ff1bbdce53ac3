// Writes a copy of TorchSharp.dll that keeps objects alive while libtorch uses their handles. See docs/deploying.md.
using Mono.Cecil;
using Ntkmtl.Build;

if (args is not [string source, string destination])
{
    Console.Error.WriteLine("Pass the path of TorchSharp.dll, and the path of the copy to write.");
    return 2;
}

// Neither an interrupted build nor one that runs at the same time may see half a file.
string partial = $"{destination}.{Guid.NewGuid():N}.partial";
try
{
    using var module = ModuleDefinition.ReadModule(source);
    Rewriter.KeepOwnersAlive(module);
    ReflectedMembers.Keep(module);
    Directory.CreateDirectory(Path.GetDirectoryName(destination)!);
    module.Write(partial);
    File.Move(partial, destination, overwrite: true);
    return 0;
}
catch (Exception error) when (error is NotSupportedException or BadImageFormatException or AssemblyResolutionException)
{
    // MSBuild shows a line of this form as an error.
    Console.Error.WriteLine(
        $"{source} : error NTKB004: Ntkmtl cannot patch this TorchSharp. {error.Message} Use TorchSharp 0.107.0, or set " +
        "NtkmtlKeepHandlesAlive to false and accept that a garbage collection can then crash a call to libtorch.");
    return 1;
}
finally
{
    if (File.Exists(partial))
    {
        File.Delete(partial);
    }
}
