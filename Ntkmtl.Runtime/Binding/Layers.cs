namespace Ntkmtl.Binding;

/// <summary>What can be known of a module from its layers alone.</summary>
internal static class Layers
{
    /// <summary>The layers of plain Sequentials, in order. Any other module is one layer.</summary>
    public static IEnumerable<nn.Module> Of(nn.Module module) =>
        module is Sequential layers && layers.GetType() == typeof(Sequential) && !Hooks.AnyOn(layers)
            ? In(layers).SelectMany(Of)
            : [module];

    /// <summary>The children of a Sequential, which itself lists them slowly.</summary>
    public static nn.Module[] In(Sequential sequential)
    {
        var children = new nn.Module[sequential.Count];
        for (int i = 0; i < children.Length; i++)
        {
            children[i] = (nn.Module)sequential[i];
        }

        return children;
    }

    /// <summary>Whether all of it is TorchSharp's own and has no hook. It then reads only its input and its parameters.</summary>
    public static bool ArePlain(nn.Module module) =>
        module is nn.Module<Tensor, Tensor> callable
        && module.GetType().Assembly == typeof(nn.Module).Assembly
        && !Hooks.AnyOn(callable)
        && module switch
        {
            Sequential layers => Array.TrueForAll(In(layers), ArePlain),
            _ => module is Linear || IsElementwise(module) || module.children().All(ArePlain),
        };

    /// <summary>Whether the module is a function of each element, with no parameters.</summary>
    public static bool IsElementwise(nn.Module module) => module
        is Identity or Dropout or ReLU or ReLU6 or LeakyReLU or ELU or CELU or SELU or GELU or SiLU or Mish or Tanh or Sigmoid
        or LogSigmoid or Softplus or Softsign or Hardtanh or Hardsigmoid or Hardswish;

    /// <summary>The dimension on which the last layer puts its features: -1, 1, or null where that is not known.</summary>
    public static int? FeatureDimension(nn.Module? module)
    {
        IEnumerable<nn.Module> layers = module is null ? [] : Of(module);
        return layers.LastOrDefault(layer => !IsElementwise(layer)) switch
        {
            Linear => -1,
            TaskBranch branch => FeatureDimension(branch.Tower),
            Convolution or BatchNorm or Upsample => 1,
            _ => null,
        };
    }
}
