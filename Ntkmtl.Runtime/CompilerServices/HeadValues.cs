using System.ComponentModel;

namespace Ntkmtl.CompilerServices;

/// <summary>Pairs the elements of list and dictionary heads with their inputs, targets and outputs.</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public static class HeadValues
{
    /// <summary>Checks that there is one value per element.</summary>
    public static IReadOnlyList<T> PerElement<TModule, T>(
        string head, ModuleList<TModule> modules, IReadOnlyList<T>? values, string what)
        where TModule : nn.Module =>
        values?.Count == modules.Count ? values
            : throw new ArgumentException($"Head '{head}' has {modules.Count} elements but got {values?.Count ?? 0} {what}.");

    /// <summary>Checks that there is one value per key, and puts the values in the head's order.</summary>
    public static IReadOnlyList<T> PerElement<TModule, T>(
        string head, ModuleDict<TModule> modules, IReadOnlyDictionary<string, T>? values, string what)
        where TModule : nn.Module
    {
        ICollection<string> keys = modules.Keys;
        return values?.Count == keys.Count && keys.All(values.ContainsKey) ? [.. keys.Select(key => values[key])]
            : throw new ArgumentException(
                $"Head '{head}' has the keys [{string.Join(", ", keys)}] but got {what} for " +
                $"[{string.Join(", ", values?.Keys ?? [])}].");
    }

    /// <summary>Checks that the trunk returned one representation per head module.</summary>
    public static IReadOnlyList<Tensor> PerModule(IReadOnlyList<Tensor> representations, int modules) =>
        Counted(representations, modules, representations.Count == modules);

    /// <summary>The same where some head reads the whole list, so that it may have further entries.</summary>
    public static IReadOnlyList<Tensor> AtLeastPerModule(IReadOnlyList<Tensor> representations, int modules) =>
        Counted(representations, modules, representations.Count >= modules);

    /// <summary>Calls every element, in order.</summary>
    public static IReadOnlyList<Tensor> Call<TModule>(ModuleList<TModule> modules, Func<int, Tensor> representation)
        where TModule : nn.Module, nn.IModule<Tensor, Tensor> =>
        [.. modules.Select((module, index) => module.call(representation(index)))];

    /// <summary>Calls every element, in order.</summary>
    public static IReadOnlyDictionary<string, Tensor> Call<TModule>(ModuleDict<TModule> modules, Func<int, Tensor> representation)
        where TModule : nn.Module, nn.IModule<Tensor, Tensor> =>
        modules.Keys.Index().ToDictionary(key => key.Item, key => modules[key.Item].call(representation(key.Index)));

    /// <summary>Calls every element on the trunk's whole result, in order.</summary>
    public static IReadOnlyList<Tensor> CallOnArray<TModule>(ModuleList<TModule> modules, Tensor[] result)
        where TModule : nn.Module, nn.IModule<Tensor[], Tensor> => [.. modules.Select(module => module.call(result))];

    /// <summary>Calls every element on the trunk's whole result, in order.</summary>
    public static IReadOnlyDictionary<string, Tensor> CallOnArray<TModule>(ModuleDict<TModule> modules, Tensor[] result)
        where TModule : nn.Module, nn.IModule<Tensor[], Tensor> =>
        modules.Keys.ToDictionary(key => key, key => modules[key].call(result));

    /// <summary>Pairs the outputs of a dictionary's elements with their keys.</summary>
    public static IReadOnlyDictionary<string, Tensor> ByKey<TModule>(ModuleDict<TModule> modules, IReadOnlyList<Tensor> outputs)
        where TModule : nn.Module => modules.Keys.Zip(outputs).ToDictionary();

    private static IReadOnlyList<Tensor> Counted(IReadOnlyList<Tensor> representations, int modules, bool fits)
    {
        if (!fits)
        {
            throw new InvalidOperationException(
                $"The trunk returned {representations.Count} representations for {modules} head modules. Return one for each.");
        }

        return representations;
    }
}
