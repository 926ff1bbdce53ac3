using Ntkmtl.Binding;

namespace Ntkmtl.Differentiation;

/// <summary>The layers above the first of towers of one shape, as batched products of their stacked parameters.</summary>
internal sealed class TowerTops
{
    private readonly Tower[] towers;
    private readonly List<(Tensor Leaf, Parameter[] Parameters)> stacks = [];

    /// <param name="towers">The towers.</param>
    /// <param name="hidden">The outputs of their first layers, as [rows, towers, width].</param>
    public TowerTops(Tower[] towers, Tensor hidden)
    {
        this.towers = towers;
        if (AreEmpty)
        {
            Output = hidden;
            return;
        }

        // The copy lets a function work in place.
        Tensor value = hidden.clone().transpose(0, 1);
        for (int place = 0; place < towers[0].Rest.Length; place++)
        {
            value = Run(place, value);
        }

        Output = value.transpose(0, 1);
    }

    /// <summary>Whether each head is only its first layer.</summary>
    public bool AreEmpty => towers[0].Rest.Length == 0;

    /// <summary>The towers' outputs, as [rows, towers, outputs].</summary>
    public Tensor Output { get; }

    /// <summary>Each stacked copy, of shape [towers, …], with the parameters that it holds.</summary>
    public IReadOnlyList<(Tensor Leaf, Parameter[] Parameters)> Stacks => stacks;

    private Tensor Run(int place, Tensor value)
    {
        switch (towers[0].Rest[place])
        {
            case Linear { bias: var bias }:
                // TorchSharp's baddbmm mixes up its arguments.
                Tensor product = value.bmm(Stack(place, layer => layer.weight).As(value.dtype).transpose(1, 2));
                return bias is null ? product : product.add_(Stack(place, layer => layer.bias!).As(value.dtype).unsqueeze(1));
            case Dropout:
                return value * stack(towers.Select(tower => tower.Masks[place]!));
            case var function:
                return function.call(value);
        }
    }

    private Tensor Stack(int place, Func<Linear, Parameter> choose)
    {
        Parameter[] parameters = Array.ConvertAll(towers, tower => choose((Linear)tower.Rest[place]));
        using var noGradients = no_grad();
        stacks.Add((stack(parameters).requires_grad_(), parameters));
        return stacks[^1].Leaf;
    }
}
