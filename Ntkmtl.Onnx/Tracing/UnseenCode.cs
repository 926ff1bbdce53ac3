using System.Collections;
using System.Reflection;

namespace Ntkmtl.Onnx.Tracing;

/// <summary>Finds code that runs when a module is called, and that no description covers.</summary>
internal static class UnseenCode
{
    private const BindingFlags Own = BindingFlags.Instance | BindingFlags.Public | BindingFlags.NonPublic
        | BindingFlags.DeclaredOnly;

    public static void RefuseHooks(nn.Module module)
    {
        Type? hookable = Ancestry(module)
            .FirstOrDefault(type => type.IsGenericType && type.GetGenericTypeDefinition() == typeof(nn.HookableModule<,>));
        if (hookable?.GetFields(Own).Any(field => field.GetValue(module) is ICollection { Count: > 0 }) == true)
        {
            throw new Refusal("it has a forward hook, which the file would lack. Remove the hook for the export.")
            {
                Modules = { module },
            };
        }
    }

    public static Type DeclarerOfForward(nn.Module<Tensor, Tensor> module) =>
        new Func<Tensor, Tensor>(module.forward).Method.DeclaringType!;

    /// <summary>A description is of its own class's <c>forward</c>, and says nothing of a subclass's.</summary>
    public static void RefuseInheritedDescription(nn.Module<Tensor, Tensor> module)
    {
        Type describer = new Func<OnnxValue, OnnxValue>(((IOnnxModule)module).Describe).Method.DeclaringType!;
        if (DeclarerOfForward(module).IsSubclassOf(describer))
        {
            throw new Refusal(
                $"it overrides forward, but has the description of {describer.Name}. Implement {nameof(IOnnxModule)} again.");
        }
    }

    /// <summary>Whether a model has a <c>forward</c> beside the generated one, or in place of it.</summary>
    public static bool HasOwnForward(nn.Module model)
    {
        bool Declares(Type type, string name) => type.GetMethods(Own).Any(method => method.Name == name);
        Type generated = Ancestry(model).First(type => Declares(type, "DescribeSplit"));
        return Declares(generated, "ForwardTasks")
            || Ancestry(model).TakeWhile(type => type != generated).Any(type => Declares(type, "forward"));
    }

    /// <summary>The name of the method that wires the trunk, if there is one.</summary>
    public static string? TrunkMethod(nn.Module model) => Ancestry(model)
        .SelectMany(type => type.GetMethods(Own | BindingFlags.Static))
        .FirstOrDefault(method => method.IsDefined(typeof(SharedTrunkAttribute)))?.Name;

    private static IEnumerable<Type> Ancestry(nn.Module module)
    {
        for (Type? type = module.GetType(); type is not null; type = type.BaseType)
        {
            yield return type;
        }
    }
}
