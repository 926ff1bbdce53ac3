using System.Reflection;
using System.Security.Cryptography;
using Ntkmtl.Models.Control;
using Ntkmtl.Training;

namespace Ntkmtl.Control;

/// <summary>A user's class library, in which each public class that is an <see cref="ITaskEnvironment"/> is a task.</summary>
internal static class EnvironmentAssembly
{
    public const string Kind = "environments";

    public static bool IsNamedBy(string path) => path.EndsWith(".dll", StringComparison.OrdinalIgnoreCase);

    public static ControlProblem Open(string path, ControlOptions options)
    {
        if (!File.Exists(path))
        {
            throw new InputException($"{path}: there is no such file. Build the class library first.");
        }

        ITaskEnvironment[] tasks = [.. Classes(path).Select(type => Create(path, type))];
        if (tasks.Length == 0)
        {
            throw new InputException($"{path}: no public class here implements {typeof(ITaskEnvironment).FullName}.");
        }

        return new ControlProblem(Kind, tasks, Convert.ToHexStringLower(SHA256.HashData(File.ReadAllBytes(path))), options);
    }

    private static Type[] Classes(string path)
    {
        try
        {
            return
            [
                .. Assembly.LoadFrom(path).GetExportedTypes()
                    .Where(type => type is { IsAbstract: false, ContainsGenericParameters: false })
                    .Where(typeof(ITaskEnvironment).IsAssignableFrom).OrderBy(type => type.FullName, StringComparer.Ordinal),
            ];
        }
        catch (Exception error) when (error is BadImageFormatException or IOException or TypeLoadException)
        {
            throw new InputException(
                $"{path}: this is not a .NET class library that can be loaded. {error.Message.Trim()}", error);
        }
    }

    private static ITaskEnvironment Create(string path, Type type)
    {
        try
        {
            return (ITaskEnvironment)Activator.CreateInstance(type)!;
        }
        catch (MissingMethodException error)
        {
            throw new InputException(
                $"{path}: {type.Name} has no public constructor without parameters. Add one, or make the class abstract.", error);
        }
        catch (TargetInvocationException error)
        {
            throw new InputException($"{path}: the constructor of {type.Name} failed. {error.InnerException?.Message}", error);
        }
    }
}
