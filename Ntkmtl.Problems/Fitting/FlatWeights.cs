using TorchSharp.Modules;
using static TorchSharp.torch;

namespace Ntkmtl.Problems.Fitting;

/// <summary>
/// A network's parameters, moved into one vector of which each is a view. An optimiser then takes a dozen calls for a step
/// instead of a dozen for each parameter, which is most of a small network's time.
/// </summary>
internal sealed class FlatWeights : nn.Module
{
    private readonly Parameter values;
    private readonly Parameter[] parts;

    public FlatWeights(nn.Module network)
        : base(nameof(FlatWeights))
    {
        using var noGradients = no_grad();
        parts = [.. network.parameters().Where(parameter => parameter.requires_grad)];
        values = nn.Parameter(cat([.. parts.Select(part => part.flatten())]));
        foreach (var (part, piece) in parts.Zip(values.detach().split([.. parts.Select(part => part.numel())])))
        {
            part.set_(piece.view(part.shape));
        }

        RegisterComponents();
    }

    public Parameter Values => values;

    /// <summary>Takes the parameters' gradients as the vector's own. A head whose target had no labels has none.</summary>
    public void GatherGradients()
    {
        using var scope = NewDisposeScope();
        values.grad = cat([.. parts.Select(part => part.grad?.reshape(-1) ?? zeros(part.numel()))]);
        Array.ForEach(parts, part => part.grad = null);
    }
}
