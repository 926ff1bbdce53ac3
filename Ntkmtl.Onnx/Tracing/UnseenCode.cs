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

    /// <summary>A description is of its own class's method, and says nothing of an override in a subclass.</summary>
    /// <param name="module">A module that implements the interface.</param>
    /// <param name="method">The name of the described method, if it is one.</param>
    /// <param name="description">The interface, which has one member.</param>
    public static void RefuseInheritedDescription(nn.Module module, string? method, Type description)
    {
        Type describer = module.GetType().GetInterfaceMap(description).TargetMethods[0].DeclaringType!;
        if (Ancestry(module).TakeWhile(type => type != describer).Any(type => Declares(type, method)))
        {
            throw new Refusal(
                $"it overrides {method}, but has the description of {describer.Name}. Implement {description.Name} again.");
        }
    }

    /// <summary>Whether a model has a <c>forward</c> beside the generated one, or in place of it.</summary>
    public static bool HasOwnForward(nn.Module model)
    {
        Type generated = Ancestry(model).First(type => Declares(type, "DescribeSplit"));
        return Declares(generated, "ForwardTasks")
            || Ancestry(model).TakeWhile(type => type != generated).Any(type => Declares(type, "forward"));
    }

    /// <summary>The name of the method that wires the trunk, if there is one.</summary>
    public static string? TrunkMethod(nn.Module model) => Ancestry(model)
        .SelectMany(type => type.GetMethods(Own | BindingFlags.Static))
        .FirstOrDefault(method => method.IsDefined(typeof(SharedTrunkAttribute)))?.Name;

    private static bool Declares(Type type, string? name) => type.GetMethods(Own).Any(method => method.Name == name);

    private static IEnumerable<Type> Ancestry(nn.Module module)
    {
        for (Type? type = module.GetType(); type is not null; type = type.BaseType)
        {
            yield return type;
        }
    }
}
