using System.Diagnostics.CodeAnalysis;
using System.Reflection;
using System.Text.Json;
using System.Text.Json.Serialization;

namespace Ntkmtl.Distributed;

/// <summary>What a rank has come to a roll call for.</summary>
/// <param name="Purpose">What it is about to do, in lines that must be the same on all ranks.</param>
/// <param name="ErrorType">The type of the exception that brings it here, if one does.</param>
/// <param name="Error">That exception's message.</param>
internal sealed record Arrival(string Purpose, string? ErrorType = null, string? Error = null)
{
    public const string Leaving = "left the job";

    private const int LongestQuote = 200;

    public static Arrival With(string purpose, Exception? error) =>
        new(purpose, error?.GetType().AssemblyQualifiedName, error?.Message);

    public static Arrival FromJson(string json) => JsonSerializer.Deserialize(json, ArrivalJson.Default.Arrival)!;

    public string ToJson() => JsonSerializer.Serialize(this, ArrivalJson.Default.Arrival);

    /// <summary>Says why ranks that have not all come for the same thing cannot go on.</summary>
    public static Exception Explain(Arrival[] all)
    {
        int leaver = Array.FindIndex(all, arrival => arrival.Purpose == Leaving);
        if (Array.FindIndex(all, arrival => arrival.Error is not null) is var failed and >= 0)
        {
            return all[failed].Purpose != Leaving ? all[failed].Recreate($"Rank {failed}: {all[failed].Error}")
                : new InvalidOperationException($"Rank {failed} left the job after this error: {all[failed].Error}");
        }

        if (leaver >= 0)
        {
            return new InvalidOperationException(
                $"Rank {leaver} left the job while other ranks went on. Every rank must make the same calls on its weighter, " +
                "also for a batch of which it has no rows.");
        }

        int other = Array.FindIndex(all, arrival => arrival.Purpose != all[0].Purpose);
        var (first, second) = Lines(all[0]).Zip(Lines(all[other])).First(pair => pair.First != pair.Second);
        int differs = first.AsSpan().CommonPrefixLength(second);
        return new InvalidOperationException(
            $"The ranks disagree: rank 0 has {Quote(first, differs)}, but rank {other} has {Quote(second, differs)}. " +
            "Every rank must use the same model and method, and make the same calls on its weighter.");
    }

    private static IEnumerable<string> Lines(Arrival arrival) => arrival.Purpose.Split('\n').Append("nothing more");

    private static string Quote(string line, int differs)
    {
        const int Half = LongestQuote / 2;
        line = line.Length > differs + Half ? line[..(differs + Half)] + "…" : line;
        return differs > LongestQuote ? $"{line[..Half]}…{line[(differs - Half)..]}" : line;
    }

    /// <summary>The same type where possible, so that a <c>catch</c> takes the same branch on every rank.</summary>
    [DynamicDependency(DynamicallyAccessedMemberTypes.PublicConstructors, typeof(ArgumentException))]
    [DynamicDependency(DynamicallyAccessedMemberTypes.PublicConstructors, typeof(ArithmeticException))]
    [DynamicDependency(DynamicallyAccessedMemberTypes.PublicConstructors, typeof(IOException))]
    [DynamicDependency(DynamicallyAccessedMemberTypes.PublicConstructors, typeof(NotSupportedException))]
    [DynamicDependency(DynamicallyAccessedMemberTypes.PublicConstructors, typeof(OperationCanceledException))]
    [UnconditionalSuppressMessage("Trimming", "IL2057", Justification = "A base type stands in for one that was trimmed.")]
    [UnconditionalSuppressMessage("Trimming", "IL2075", Justification = "A base type stands in for one that was trimmed.")]
    private Exception Recreate(string message)
    {
        for (Type? type = Type.GetType(ErrorType!); type?.IsSubclassOf(typeof(Exception)) == true; type = type.BaseType)
        {
            if (!type.IsAbstract && type.GetConstructor([typeof(string), typeof(Exception)]) is ConstructorInfo constructor)
            {
                return (Exception)constructor.Invoke([message, null]);
            }
        }

        return new InvalidOperationException(message);
    }
}

[JsonSerializable(typeof(Arrival))]
internal sealed partial class ArrivalJson : JsonSerializerContext;
