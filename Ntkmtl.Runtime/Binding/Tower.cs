using System.Globalization;
using System.Text;

namespace Ntkmtl.Binding;

/// <summary>A head that is a linear layer, followed by any more of them and by elementwise functions.</summary>
/// <param name="First">The layer that reads the representation.</param>
/// <param name="Rest">The layers above it.</param>
/// <param name="Outputs">The width of its output.</param>
internal sealed record Tower(Linear First, nn.Module<Tensor, Tensor>[] Rest, long Outputs)
{
    /// <summary>The mask of each dropout layer in <see cref="Rest"/>, by its place, once they are drawn.</summary>
    public Tensor?[] Masks { get; private init; } = [];

    public static Tower Of(Linear layer) => new(layer, [], layer.weight.size(0));

    /// <summary>The tower that a module without hooks is, or null.</summary>
    public static Tower? TryRead(nn.Module module)
    {
        if (Layers.Of(module).ToArray() is not [Linear first, .. var rest])
        {
            return null;
        }

        long width = first.weight.size(0);
        foreach (nn.Module layer in rest)
        {
            if (layer is Linear linear && linear.weight.size(1) == width && linear.weight.dtype == first.weight.dtype)
            {
                width = linear.weight.size(0);
            }
            else if (layer is Hardtanh || !Layers.IsElementwise(layer))
            {
                // TorchSharp's Hardtanh returns its input unless it works in place. Fusing would hide the error that this gives.
                return null;
            }
        }

        return new Tower(first, [.. rest.Cast<nn.Module<Tensor, Tensor>>()], width);
    }

    /// <summary>Equal for towers whose layers above the first differ only in their parameters and masks.</summary>
    public string DescribeRest()
    {
        if (Rest.Length == 0)
        {
            return "";
        }

        var text = new StringBuilder();
        foreach (nn.Module layer in Rest)
        {
            text.Append(CultureInfo.InvariantCulture, $"{layer.GetType().Name}{Settings(layer)} ");
        }

        return text.ToString();
    }

    /// <summary>Draws the random numbers that a call of the head would draw now.</summary>
    public Tower WithMasks(Tensor representation)
    {
        if (!Array.Exists(Rest, layer => layer is Dropout))
        {
            return this;
        }

        var masks = new Tensor?[Rest.Length];
        long width = First.weight.size(0);
        foreach (var (place, layer) in Rest.Index())
        {
            width = layer is Linear linear ? linear.weight.size(0) : width;
            if (layer is Dropout)
            {
                masks[place] = layer.call(ones(representation.size(0), width, representation.dtype, representation.device));
            }
        }

        return this with { Masks = masks };
    }

    private static (double, double) Settings(nn.Module layer) => layer switch
    {
        Linear linear => (linear.weight.size(0), linear.bias is null ? 0 : 1),
        LeakyReLU leaky => (leaky.negative_slope, 0),
        ELU elu => (elu.alpha, 0),
        CELU celu => (celu.alpha, 0),
        GELU gelu => ((double)gelu.approximate, 0),
        Softplus softplus => (softplus.beta, softplus.threshold),
        _ => default,
    };
}
