using System.Reflection;
using System.Runtime.CompilerServices;

namespace Ntkmtl.Runtime.Tests.Build;

/// <summary>The patched TorchSharp.dll, which these tests run on. Races between threads are left to the stress program.</summary>
public sealed class KeptHandleTests
{
    private const int Parts = 20;

    [Fact]
    public void Tensors_that_only_a_native_call_refers_to_survive_a_collection()
    {
        List<WeakReference> parts = [];
        int aliveAtLastPart = 0;

        using Tensor stacked = stack(Fresh(parts, atEnd: () => aliveAtLastPart = CountAlive(parts)));

        Assert.Equal(Parts, aliveAtLastPart);
        Assert.Equal(Enumerable.Range(0, Parts).Select(part => (float)part), stacked.data<float>().ToArray());
    }

    [Fact]
    public void Nothing_is_kept_after_the_call()
    {
        List<WeakReference> parts = [];

        StackAndForget(parts, atEnd: () => { });

        Assert.Equal(0, CountAlive(parts));
    }

    [Fact]
    public void Nothing_is_kept_after_a_call_that_throws()
    {
        List<WeakReference> parts = [];

        Assert.Throws<IOException>(() => StackAndForget(parts, atEnd: () => throw new IOException()));

        Assert.Equal(0, CountAlive(parts));
    }

    [Fact]
    public void Every_method_that_keeps_an_object_is_valid_code()
    {
        const BindingFlags Declared = BindingFlags.DeclaredOnly | BindingFlags.Public | BindingFlags.NonPublic
            | BindingFlags.Instance | BindingFlags.Static;
        MethodBase[] patched = [.. typeof(Tensor).Assembly.GetTypes()
            .SelectMany(type => type.GetMembers(Declared).OfType<MethodBase>())
            .Where(method => !method.ContainsGenericParameters)
            .Where(method => method.GetMethodBody()?.LocalVariables.Any(local => local.LocalType == typeof(object)) == true)];

        // The compiler throws for invalid code.
        Array.ForEach(patched, method => RuntimeHelpers.PrepareMethod(method.MethodHandle));

        Assert.InRange(patched.Length, 1000, int.MaxValue);
    }

    /// <summary>In a frame of its own, because a debug build keeps the iterator, and its last part, to the frame's end.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    private static void StackAndForget(List<WeakReference> parts, Action atEnd) => stack(Fresh(parts, atEnd)).Dispose();

    private static IEnumerable<Tensor> Fresh(List<WeakReference> parts, Action atEnd)
    {
        for (int i = 0; i < Parts; i++)
        {
            Tensor part = tensor((float)i).DetachFromDisposeScope();
            parts.Add(new WeakReference(part));
            yield return part;
        }

        atEnd();
    }

    private static int CountAlive(List<WeakReference> parts)
    {
        GC.Collect();
        return parts.Count(part => part.IsAlive);
    }
}
